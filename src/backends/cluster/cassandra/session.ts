import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import cassandra from 'cassandra-driver';
import { within } from '../../../shared/async.js';
import type { Logger } from '../../../shared/services.js';
import { RECONNECT_MS, REQUEST_MS, noAnswer, unavailable } from '../failure.js';
import type { CassandraSettings } from '../settings.js';

const { consistencies, responseErrorCodes } = cassandra.types;

export type Result = cassandra.types.ResultSet;
export type QueryOptions = cassandra.QueryOptions;

export const SERIAL: QueryOptions = { consistency: consistencies.localSerial };

const CONNECT_MS = 15_000;
const CLOSE_MS = 500;
/** The server gave up on the request by itself, so another try may well work. */
const PASSING = new Set<unknown>([responseErrorCodes.writeTimeout, responseErrorCodes.overloaded]);
const REFUSED = new Set<unknown>([
  responseErrorCodes.invalid,
  responseErrorCodes.unauthorized,
  responseErrorCodes.configError,
]);

/** What the driver's types leave out of a host. */
interface PooledHost {
  pool: { connections: { netClient: { destroy(): void } }[] };
  shutdown(): Promise<void>;
}

/** A connection to Cassandra. Requests are prepared, run at quorum, and fail in seconds with `unavailable`. */
export class Session {
  private readonly client: cassandra.Client;

  private constructor(readonly settings: CassandraSettings) {
    this.client = new cassandra.Client(clientOptions(settings));
  }

  static async open(settings: CassandraSettings, logger: Logger): Promise<Session> {
    const session = new Session(settings);
    const { client } = session;
    const connecting = client.connect();
    try {
      await within(CONNECT_MS, connecting, noAnswer);
    } catch (error) {
      connecting.then(() => session.close()).catch(() => {});
      const fix =
        'Check CASSANDRA_CONTACT_POINTS, CASSANDRA_DATACENTER, CASSANDRA_USERNAME, CASSANDRA_PASSWORD and CASSANDRA_TLS.';
      throw session.failure(`Cannot connect to Cassandra at ${settings.contactPoints.join(',')}`, error, fix);
    }
    client.on('hostDown', (host: cassandra.Host) => logger.warn({ host: host.address }, 'A Cassandra node is down'));
    // After losing every node the driver replaces its host objects, and would leave the old ones' timers running.
    client.on('hostRemove', (host: PooledHost) => void host.shutdown());
    return session;
  }

  /** Unless the options say otherwise, the request must be safe to repeat. */
  execute(query: string, values: unknown[], options: QueryOptions = {}): Promise<Result> {
    return this.request(() => this.client.execute(query, values, options), options);
  }

  /** One statement for many rows, which should be of one Cassandra partition. */
  async batch(query: string, rows: unknown[][]): Promise<void> {
    const statements = rows.map((params) => ({ query, params }));
    await this.request(() => this.client.batch(statements, { logged: false }), {});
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
    return this.client.hosts.values().filter((host) => host.datacenter === this.settings.datacenter).length;
  }

  /** Lets the driver send each request straight to a node that holds the data. Requests work without it. */
  async learnReplicas(keyspace: string): Promise<void> {
    await this.client.metadata.refreshKeyspace(keyspace).catch(() => {});
  }

  async close(): Promise<void> {
    const hosts = this.client.hosts.values() as unknown as PooledHost[];
    const connections = hosts.flatMap((host) => host.pool.connections);
    // The driver waits for a frozen server to answer its goodbye.
    await within(CLOSE_MS, this.client.shutdown(), () => connections.forEach(({ netClient }) => netClient.destroy()));
  }

  private async request(send: () => Promise<Result>, options: QueryOptions): Promise<Result> {
    const sent = send().catch((error: { code?: unknown }) => {
      if (options.isIdempotent !== false && PASSING.has(error.code)) return send();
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

function clientOptions(settings: CassandraSettings): cassandra.DseClientOptions {
  const { contactPoints, credentials } = settings;
  return {
    contactPoints,
    localDataCenter: settings.datacenter,
    ...(credentials && { credentials }),
    ...(settings.tls && { sslOptions: tlsOptions(settings) }),
    // The nodes that the driver discovers are taken to listen on this port.
    protocolOptions: { port: Number(contactPoints[0]?.split(':').at(-1)), maxVersion: 4 },
    socketOptions: { connectTimeout: REQUEST_MS, readTimeout: REQUEST_MS, defunctReadTimeoutThreshold: 8 },
    policies: { reconnection: new cassandra.policies.reconnection.ConstantReconnectionPolicy(RECONNECT_MS) },
    queryOptions: {
      prepare: true,
      isIdempotent: true,
      consistency: consistencies.localQuorum,
      serialConsistency: consistencies.localSerial,
    },
    encoding: { copyBuffer: false, useBigIntAsLong: true, useBigIntAsVarint: true },
    isMetadataSyncEnabled: false,
    rePrepareOnUp: false,
    monitorReporting: { enabled: false },
  };
}

/** The driver checks no certificate unless told to, and connects by address even to a contact point given by name. */
function tlsOptions({ tls, contactPoints }: CassandraSettings): ConnectionOptions {
  const names = contactPoints.map((address) => address.slice(0, address.lastIndexOf(':')));
  return {
    ...tls,
    rejectUnauthorized: true,
    checkServerIdentity: (address, certificate) =>
      names.some((name) => !checkServerIdentity(name, certificate))
        ? undefined
        : checkServerIdentity(address, certificate),
  };
}
