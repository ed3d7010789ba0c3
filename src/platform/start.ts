import { randomBytes } from 'node:crypto';
import { availableParallelism, hostname } from 'node:os';
import { clusterSettings } from '../backends/cluster/settings.js';
import { checkSinks } from '../backends/sinks/index.js';
import { checkHttpSettings, type HttpSettings } from '../serving/http/settings.js';
import { createTelemetry } from '../serving/telemetry.js';
import type { Reloaded, Role } from '../shared/api.js';
import { within } from '../shared/async.js';
import { loadConfig, parseConfig } from '../shared/config/load.js';
import type { Definitions } from '../shared/definitions.js';
import { messageOf, SeamlineError } from '../shared/errors.js';
import { createFolderPool } from '../shared/fold/pool.js';
import { startLayers } from './layers.js';
import { createLogger } from './logger.js';
import { openBackend } from './open-backend.js';
import type { Platform, StartOptions } from './options.js';
import { startApi } from './start-api.js';

export type { Platform, StartOptions };

const ALL_ROLES: Role[] = ['speed', 'batch', 'serving'];
const MAX_DEFAULT_WORKERS = 4;
const LOADING_MS = 5000;
/** No step of stopping waits longer for a store that is down. Every store is safe against a sudden end. */
const STOP_STEP_MS = 3000;

function httpSettings(options: StartOptions, env: NonNullable<StartOptions['env']>): HttpSettings {
  const settings = {
    host: options.host ?? '127.0.0.1',
    port: options.port ?? 8080,
    open: options.open ?? false,
    readToken: env.SEAMLINE_READ_TOKEN || null,
    writeToken: env.SEAMLINE_WRITE_TOKEN || null,
    allowedOrigins: options.allowedOrigins ?? [],
    allowedHosts: options.allowedHosts ?? [],
  };
  checkHttpSettings(settings);
  return settings;
}

function rolesOf({ roles = ALL_ROLES }: StartOptions, embedded: boolean): Role[] {
  const taken = ALL_ROLES.filter((role) => roles.includes(role));
  if (taken.length === 0 || roles.some((role) => !ALL_ROLES.includes(role))) {
    throw new SeamlineError('invalid_usage', `The roles must be some of ${ALL_ROLES.join(', ')}.`);
  }
  if (!embedded || taken.length === ALL_ROLES.length) return taken;
  const fix = 'To split them, set KAFKA_BROKERS, CASSANDRA_CONTACT_POINTS and REDIS_URL.';
  throw new SeamlineError('invalid_usage', `The embedded back end runs every role in one process. ${fix}`);
}

/** Wires the layers to a back end and to HTTP. */
export async function start(options: StartOptions = {}): Promise<Platform> {
  const env = options.env ?? process.env;
  const logger = options.logger ?? createLogger(env.SEAMLINE_LOG_LEVEL || undefined);
  const cluster = clusterSettings(env);
  const settings = httpSettings(options, env);
  const roles = rolesOf(options, cluster === null);
  const workers = options.workers ?? Math.min(availableParallelism(), MAX_DEFAULT_WORKERS);
  const processId = `${hostname()}-${process.pid}-${randomBytes(2).toString('hex')}`;

  async function read(
    config: StartOptions['config'],
  ): Promise<{ source: StartOptions['config']; definitions: Definitions }> {
    const { file, definitions } =
      typeof config === 'object' ? { file: null, definitions: await parseConfig(config) } : await loadConfig(config);
    checkSinks(definitions, cluster, env);
    return { source: file ?? config, definitions };
  }
  let current = await read(options.config);

  const stops: (() => Promise<void>)[] = [];
  let stopping: Promise<void> | null = null;
  async function stopAll(): Promise<void> {
    for (const stop of stops.toReversed()) {
      const stopped = stop().catch((error) => logger.warn({ error: messageOf(error) }, 'Something failed to stop'));
      await within(STOP_STEP_MS, stopped, () => undefined);
    }
  }

  try {
    const ports = await openBackend(cluster, options.dataDir ?? '.seamline', logger);
    const folder = createFolderPool({ workers });
    stops.push(async () => void (await Promise.all([folder.close(), ports.close()])));
    const metrics = createTelemetry();
    const { definitions } = current;
    const tuning = { jobs: Math.max(2, workers) };
    const layers = await startLayers({
      ports,
      folder,
      definitions,
      roles,
      logger,
      metrics,
      processId,
      kind: ports.kind,
      tuning,
    });

    async function reload(config = current.source): Promise<Reloaded> {
      const next = await read(config);
      const reloaded = await layers.submit(next.definitions);
      current = next;
      return reloaded;
    }
    const { catalog, serving } = layers;
    const offered =
      serving && startApi({ ports, catalog, serving, reload: () => reload(), cluster, env, processId, logger });
    stops.push(async () => void (await Promise.all([offered?.stop(), layers.stop()])));
    if (offered) layers.report(offered.sinkProblems);

    const { startHttp } = await import('../serving/http/server.js');
    await serving?.loaded(LOADING_MS);
    const http = await startHttp({ settings, logger, metrics, problems: layers.problems, api: offered?.api ?? null });
    stops.push(() => http.close());
    return {
      url: http.url,
      backend: ports.kind,
      get journal() {
        if (offered) return offered.api.journal;
        throw new SeamlineError('invalid_usage', 'The journal needs the serving role.');
      },
      reload,
      stop: () => (stopping ??= stopAll()),
    };
  } catch (error) {
    await stopAll();
    throw error;
  }
}
