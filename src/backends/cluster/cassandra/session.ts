import cassandra from 'cassandra-driver';
import { sleep, within } from '../../../shared/async.js';
import type { Logger } from '../../../shared/services.js';
import { RECONNECT_MS, REQUEST_MS, noAnswer, unavailable } from '../failure.js';
import type { CassandraSettings } from '../settings.js';
import { closeClient, connectClient } from './client.js';

const { consistencies, responseErrorCodes: codes } = cassandra.types;

export type Result = cassandra.types.ResultSet;
export type QueryOptions = cassandra.QueryOptions;

export const SERIAL: QueryOptions = { consistency: consistencies.localSerial };

/** The server gave up on the request by itself, so another try may well work. */
const PASSING = new Set<unknown>([codes.writeTimeout, codes.overloaded]);
const REFUSED = new Set<unknown>([codes.invalid, codes.unauthorized, codes.configError, codes.functionFailure]);

/** A connection to Cassandra. Requests are prepared, run at quorum, and fail in seconds with `unavailable`. */
export class Session {
  /** Null while no node can be reached. */
  private client: cassandra.Client | null = null;
  private outage: unknown = null;
  private routedKeyspace: string | null = null;
  private readonly closing = new AbortController();

  private constructor(
    readonly settings: CassandraSettings,
    private readonly logger: Logger,
  ) {}

  static async open(settings: CassandraSettings, logger: Logger): Promise<Session> {
    const session = new Session(settings, logger);
    try {
      await session.connect();
      return session;
    } catch (error) {
      const fix =
        'Check CASSANDRA_CONTACT_POINTS, CASSANDRA_DATACENTER, CASSANDRA_USERNAME, CASSANDRA_PASSWORD and CASSANDRA_TLS.';
      throw session.failure(`Cannot connect to Cassandra at ${settings.contactPoints.join(',')}`, error, fix);
    }
  }

  /** Unless the options say otherwise, the request must be safe to repeat. */
  execute(query: string, values: unknown[], options: QueryOptions = {}): Promise<Result> {
    return this.request((client) => client.execute(query, values, options), options);
  }

  /** One statement for many rows, which should be of one Cassandra partition. */
  async batch(query: string, rows: unknown[][]): Promise<void> {
    const statements = rows.map((params) => ({ query, params }));
    await this.request((client) => client.batch(statements, { logged: false }), {});
  }

  /** Every row, `fetchSize` at a time. */
  async *rows<T>(query: string, values: unknown[], fetchSize: number): AsyncGenerator<T> {
    let pageState: string | undefined;
    do {
      const page = await this.execute(query, values, { fetchSize, pageState });
      yield* page.rows as T[];
      pageState = page.pageState ?? undefined;
    } while (pageState !== undefined);
  }

  nodeCount(): number {
    return this.connected()
      .hosts.values()
      .filter((host) => host.datacenter === this.settings.datacenter).length;
  }

  /** Lets the driver send each request straight to a node that holds the data. Requests work without it. */
  async learnReplicas(keyspace: string): Promise<void> {
    this.routedKeyspace = keyspace;
    await this.client?.metadata.refreshKeyspace(keyspace).catch(() => {});
  }

  async close(): Promise<void> {
    this.closing.abort();
    await this.disconnect('the connection is closed');
  }

  private async connect(): Promise<void> {
    const client = await connectClient(this.settings);
    if (this.closing.signal.aborted) return closeClient(client);
    this.client = client;
    client.on('hostDown', (down: cassandra.Host) => {
      this.logger.warn({ node: down.address }, 'A Cassandra node is down');
      const isUsable = (host: cassandra.Host): boolean => host.isUp() && host.datacenter === this.settings.datacenter;
      if (this.client === client && !client.hosts.values().some(isUsable)) void this.reconnect();
    });
    if (this.routedKeyspace !== null) await this.learnReplicas(this.routedKeyspace);
  }

  /** A client that has lost every node does not reliably find its way back, so a new one takes its place. */
  private async reconnect(): Promise<void> {
    const { signal } = this.closing;
    await this.disconnect('the connection was lost');
    while (this.client === null && !signal.aborted) {
      await this.connect().catch((error: unknown) => {
        this.outage = error;
        return sleep(RECONNECT_MS, signal);
      });
    }
  }

  private async disconnect(why: string): Promise<void> {
    const { client } = this;
    this.client = null;
    this.outage = why;
    if (client) await closeClient(client);
  }

  private connected(): cassandra.Client {
    if (this.client === null) throw this.failure('Cassandra is unavailable', this.outage);
    return this.client;
  }

  private async request(send: (client: cassandra.Client) => Promise<Result>, options: QueryOptions): Promise<Result> {
    const client = this.connected();
    const sent = send(client).catch((error: { code?: unknown }) => {
      if (options.isIdempotent !== false && PASSING.has(error.code)) return send(client);
      throw error;
    });
    try {
      return await within((options.readTimeout ?? REQUEST_MS) + 1000, sent, noAnswer);
    } catch (error) {
      const refused = REFUSED.has((error as { code?: unknown }).code);
      throw this.failure(refused ? 'Cassandra refused a request' : 'Cassandra is unavailable', error);
    }
  }

  private failure(summary: string, error: unknown, fix?: string): Error {
    const byHost = error instanceof cassandra.errors.NoHostAvailableError ? (error.innerErrors as object | null) : null;
    const cause: unknown = Object.values(byHost ?? {})[0] ?? error;
    return unavailable(summary, cause, this.settings.credentials?.password ?? null, fix);
  }
}
