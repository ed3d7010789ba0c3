import { SeamlineError } from '../../shared/errors.js';
import { Variables, type Environment, type TlsSettings } from './variables.js';

export type { TlsSettings };

export interface Credentials {
  username: string;
  password: string;
}

export interface KafkaSettings {
  /** Each is `host:port`. */
  brokers: string[];
  tls: TlsSettings | null;
  sasl: (Credentials & { mechanism: (typeof SASL_MECHANISMS)[number] }) | null;
  /** Of the topics that Seamline creates. */
  partitions: number;
  /** Of the topics that Seamline creates. Null leaves it to the broker's default. */
  replication: number | null;
  sessionTimeoutMs: number;
}

export interface CassandraSettings {
  /** Each is `host:port`. */
  contactPoints: string[];
  datacenter: string;
  tls: TlsSettings | null;
  credentials: Credentials | null;
  /** Of the keyspaces that Seamline creates. Null means one copy for each node of the datacenter, up to three. */
  replication: number | null;
}

export interface RedisSettings {
  host: string;
  port: number;
  db: number;
  username: string | null;
  password: string | null;
  tls: TlsSettings | null;
}

/** Holds secrets: never log it. */
export interface ClusterSettings {
  /** Names the keyspace, the Redis prefix and the consumer group. */
  namespace: string;
  kafka: KafkaSettings;
  cassandra: CassandraSettings;
  redis: RedisSettings;
}

export const KAFKA_PORT = 9092;
export const CASSANDRA_PORT = 9042;
const DEFAULT_NAMESPACE = 'seamline';

const SERVER_VARIABLES = ['KAFKA_BROKERS', 'CASSANDRA_CONTACT_POINTS', 'REDIS_URL'];
const SASL_MECHANISMS = ['plain', 'scram-sha-256', 'scram-sha-512'] as const;

/** Null when no server is named, which selects the embedded back end. Throws `invalid_config`. */
export function clusterSettings(env: Environment): ClusterSettings | null {
  const variables = new Variables(env);
  const missing = SERVER_VARIABLES.filter((name) => variables.text(name) === null);
  if (missing.length === SERVER_VARIABLES.length) return null;
  if (missing.length > 0) {
    throw new SeamlineError(
      'invalid_config',
      `${missing.join(' and ')} must be set too. Set all of ${SERVER_VARIABLES.join(', ')} for a cluster, or none of them for the embedded back end.`,
    );
  }
  return {
    namespace: namespaceSetting(env),
    kafka: kafkaSettings(env, variables.addresses('KAFKA_BROKERS', KAFKA_PORT)),
    cassandra: cassandraSettings(env, variables.addresses('CASSANDRA_CONTACT_POINTS', CASSANDRA_PORT)),
    redis: redisSettings(variables),
  };
}

export function namespaceSetting(env: Environment): string {
  const namespace = new Variables(env).text('SEAMLINE_NAMESPACE') ?? DEFAULT_NAMESPACE;
  if (/^[a-z][a-z0-9_]{0,47}$/.test(namespace) && !/^system(_|$)/.test(namespace)) return namespace;
  throw new SeamlineError(
    'invalid_config',
    `SEAMLINE_NAMESPACE is ${JSON.stringify(namespace)}, which cannot name a keyspace. Use up to 48 lower-case letters, digits and underscores, beginning with a letter and not with "system".`,
  );
}

/** `prefix` goes before the name of each variable. */
export function kafkaSettings(env: Environment, brokers: string[], prefix = ''): KafkaSettings {
  const variables = new Variables(env);
  const credentials = variables.credentials(`${prefix}KAFKA`);
  const mechanism = variables.choice(`${prefix}KAFKA_SASL_MECHANISM`, SASL_MECHANISMS);
  if (mechanism !== null && credentials === null) {
    throw new SeamlineError(
      'invalid_config',
      `${prefix}KAFKA_SASL_MECHANISM is set, so set ${prefix}KAFKA_USERNAME and ${prefix}KAFKA_PASSWORD.`,
    );
  }
  return {
    brokers,
    tls: variables.tls(`${prefix}KAFKA`),
    sasl: credentials && { mechanism: mechanism ?? 'plain', ...credentials },
    partitions: variables.integer(`${prefix}KAFKA_PARTITIONS`, 1, 10_000) ?? 4,
    replication: variables.integer(`${prefix}KAFKA_REPLICATION`, 1, 100),
    sessionTimeoutMs: variables.integer(`${prefix}KAFKA_SESSION_TIMEOUT_MS`, 1000, 1_800_000) ?? 10_000,
  };
}

export function cassandraSettings(env: Environment, contactPoints: string[], prefix = ''): CassandraSettings {
  const variables = new Variables(env);
  return {
    contactPoints,
    datacenter: variables.text(`${prefix}CASSANDRA_DATACENTER`) ?? 'datacenter1',
    tls: variables.tls(`${prefix}CASSANDRA`),
    credentials: variables.credentials(`${prefix}CASSANDRA`),
    replication: variables.integer(`${prefix}CASSANDRA_REPLICATION`, 1, 100),
  };
}

function redisSettings(variables: Variables): RedisSettings {
  // The URL may hold a password, so no message repeats it.
  const invalid = new SeamlineError(
    'invalid_config',
    'REDIS_URL must look like redis://[user:password@]host[:port][/database], or rediss://… for TLS. Percent-encode any punctuation in the password.',
  );
  const decoded = (text: string): string | null => {
    try {
      return decodeURIComponent(text) || null;
    } catch {
      throw invalid;
    }
  };
  const url = URL.parse(variables.text('REDIS_URL') ?? '');
  if (!url || !/^rediss?:$/.test(url.protocol) || url.hostname === '') throw invalid;
  if (!/^(\/\d{0,5})?$/.test(url.pathname) || url.search !== '' || url.hash !== '') throw invalid;
  return {
    host: url.hostname.replace(/^\[|\]$/g, ''),
    port: Number(url.port || 6379),
    db: Number(url.pathname.slice(1)),
    username: variables.text('REDIS_USERNAME') ?? decoded(url.username),
    password: variables.secret('REDIS_PASSWORD') ?? decoded(url.password),
    tls: variables.tls('REDIS', url.protocol === 'rediss:'),
  };
}
