import type { EventEmitter } from 'node:events';
import { checkServerIdentity, type ConnectionOptions } from 'node:tls';
import cassandra from 'cassandra-driver';
import { within } from '../../../shared/async.js';
import { RECONNECT_MS, REQUEST_MS, noAnswer } from '../failure.js';
import type { CassandraSettings } from '../settings.js';

const { consistencies } = cassandra.types;

const CONNECT_MS = 15_000;
const CLOSE_MS = 500;
/** Processes that start together keep the schema moving, and the driver's own ten seconds are then too few. */
export const AGREEMENT_SECONDS = 90;

// What the driver's types leave out.
interface Connection {
  netClient: { destroy(): void };
}
interface PooledHost {
  pool: { connections: Connection[] };
  shutdown(): Promise<void>;
}

export async function connectClient(settings: CassandraSettings): Promise<cassandra.Client> {
  const client = new cassandra.Client(clientOptions(settings));
  const connecting = client.connect();
  try {
    await within(CONNECT_MS, connecting, noAnswer);
  } catch (error) {
    connecting.then(() => closeClient(client)).catch(() => {});
    throw error;
  }
  // The driver would leave the timers of a host that it replaces running.
  return client.on('hostRemove', (host: PooledHost) => void host.shutdown());
}

export async function closeClient(client: cassandra.Client): Promise<void> {
  const connections = (client.hosts.values() as unknown as PooledHost[]).flatMap((host) => host.pool.connections);
  // The driver does not call off a reconnection that is under way.
  const { controlConnection } = client as unknown as { controlConnection: EventEmitter };
  controlConnection.on('newConnection', (error: unknown, connection: Connection) => {
    if (error) return;
    for (const host of client.hosts.values() as unknown as PooledHost[]) void host.shutdown();
    connection.netClient.destroy();
  });
  // And it waits for a frozen server to answer its goodbye.
  await within(CLOSE_MS, client.shutdown(), () => connections.forEach(({ netClient }) => netClient.destroy()));
}

function clientOptions(settings: CassandraSettings): cassandra.DseClientOptions {
  const { contactPoints, credentials } = settings;
  return {
    contactPoints,
    localDataCenter: settings.datacenter,
    ...(credentials && { credentials }),
    ...(settings.tls && { sslOptions: tlsOptions(settings) }),
    // The nodes that the driver discovers are taken to listen on this port.
    protocolOptions: {
      port: Number(contactPoints[0]?.split(':').at(-1)),
      maxVersion: 4,
      maxSchemaAgreementWaitSeconds: AGREEMENT_SECONDS,
    },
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
