import { randomBytes } from 'node:crypto';

/** Which back end the contract and end-to-end suites are running on. */
export const onCluster = process.env.TEST_BACKEND === 'cluster';

export const servers = {
  kafka: `127.0.0.1:${process.env.KAFKA_PORT ?? 9092}`,
  cassandra: `127.0.0.1:${process.env.CASSANDRA_PORT ?? 9042}`,
  redis: `redis://127.0.0.1:${process.env.REDIS_PORT ?? 6379}`,
};

/** Valid as a topic, a stream and a namespace. */
export const uniqueName = (prefix = 'test') => `${prefix}_${randomBytes(5).toString('hex')}`;

export const clusterEnv = (namespace = uniqueName()) => ({
  KAFKA_BROKERS: servers.kafka,
  CASSANDRA_CONTACT_POINTS: servers.cassandra,
  REDIS_URL: servers.redis,
  SEAMLINE_NAMESPACE: namespace,
});

export const silentLogger = { debug() {}, info() {}, warn() {}, error() {} };
