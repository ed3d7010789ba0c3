import { createHash } from 'node:crypto';
import { Redis, type RedisOptions } from 'ioredis';
import { within } from '../../../shared/async.js';
import { SeamlineError } from '../../../shared/errors.js';
import type { Logger } from '../../../shared/services.js';
import { RECONNECT_MS, REQUEST_MS, noAnswer, unavailable } from '../failure.js';
import type { RedisSettings } from '../settings.js';
import { Connector } from './connector.js';

const LEAST_VERSION = 7;

export interface Script {
  source: string;
  sha: string;
}

/** Redis refuses a script that may write before it starts if memory is full, unless its flags say `allow-oom`. */
export function script(flags: '' | 'no-writes' | 'allow-oom', body: string): Script {
  const source = `#!lua flags=${flags}\n${body}`;
  return { source, sha: createHash('sha1').update(source).digest('hex') };
}

/** Every connection to one Redis server. No command is ever queued or sent again: a failure means "unknown". */
export class Connections {
  /** For commands that are answered at once. */
  readonly main: Redis;
  private readonly all = new Set<Redis>();
  private lastError: unknown = null;
  private closed = false;

  constructor(private readonly settings: RedisSettings) {
    this.main = this.create({ commandTimeout: REQUEST_MS, socketTimeout: 2 * REQUEST_MS });
    this.main.on('error', (error) => (this.lastError = error));
    this.main.on('ready', () => (this.lastError = null));
  }

  /** Connects `main` and the others given, and checks the server. */
  async open(others: Redis[], logger: Logger): Promise<void> {
    const { host, port, password } = this.settings;
    let info: string;
    try {
      await within(2 * REQUEST_MS, Promise.all([this.main, ...others].map((redis) => redis.connect())), noAnswer);
      // The driver only emits an error if it cannot select the database, and goes on in database 0.
      if (this.settings.db !== 0) await this.main.select(this.settings.db);
      info = await this.main.info();
    } catch (error) {
      const fix = 'Check that it is running, and the address, password and scheme (rediss for TLS) in REDIS_URL.';
      throw unavailable(`Cannot connect to Redis at ${host}:${port}`, this.lastError ?? error, password, fix);
    }
    const version = /^redis_version:(\S+)/m.exec(info)?.[1] ?? '';
    if (Number.parseInt(version, 10) < LEAST_VERSION) {
      throw new SeamlineError('invalid_config', `REDIS_URL names Redis ${version}. Use ${LEAST_VERSION}.0 or later.`);
    }
    const policy = /^maxmemory_policy:(\S+)/m.exec(info)?.[1] ?? 'noeviction';
    if (policy !== 'noeviction') {
      logger.warn(
        { policy },
        'Redis may evict deltas and jobs, which costs batch runs. Set maxmemory-policy noeviction',
      );
    }
  }

  /** Not connected yet. */
  create(options: Omit<RedisOptions, 'replyMapping'> = {}): Redis {
    if (this.closed) throw this.failure('the connection is closed');
    const { host, port, db, username, password, tls } = this.settings;
    const redis = new Redis({
      host,
      port,
      db,
      ...(username !== null && { username }),
      ...(password !== null && { password }),
      ...(tls && { tls }),
      Connector,
      protocol: 2,
      lazyConnect: true,
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
      retryStrategy: () => RECONNECT_MS,
      connectTimeout: REQUEST_MS,
      keepAlive: 10_000,
      ...options,
    });
    // Without a listener the driver prints each error. The commands that they fail report them.
    redis.on('error', () => {});
    this.all.add(redis);
    return redis;
  }

  release(redis: Redis): void {
    this.all.delete(redis);
    redis.disconnect();
  }

  /** Turns any failure of a command into `unavailable`. */
  async guard<T>(command: Promise<T>): Promise<T> {
    try {
      return await command;
    } catch (error) {
      throw this.failure(this.main.status === 'ready' ? error : (this.lastError ?? 'the connection was lost'));
    }
  }

  /** Strings in the reply are Buffers. */
  run<T>({ source, sha }: Script, keys: string[], values: (string | number | Buffer)[]): Promise<T> {
    const rest = [keys.length, ...keys, ...values];
    const reply = this.main.callBuffer('evalsha', [sha, ...rest]).catch((error: Error) => {
      if (error.message.startsWith('NOSCRIPT')) return this.main.callBuffer('eval', [source, ...rest]);
      throw error;
    });
    return this.guard(reply as Promise<T>);
  }

  close(): void {
    this.closed = true;
    for (const redis of this.all) this.release(redis);
  }

  private failure(error: unknown): SeamlineError {
    return unavailable('Redis is unavailable', error, this.settings.password);
  }
}
