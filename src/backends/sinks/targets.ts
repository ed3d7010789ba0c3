import type { SinkDefinition } from '../../shared/definitions.js';
import { SeamlineError } from '../../shared/errors.js';
import { SEAMLINE_TABLES } from '../cluster/cassandra/table-names.js';
import {
  CASSANDRA_PORT,
  KAFKA_PORT,
  cassandraSettings,
  kafkaSettings,
  namespaceSetting,
  type CassandraSettings,
  type ClusterSettings,
  type KafkaSettings,
} from '../cluster/settings.js';
import { addressOf, type Environment } from '../cluster/variables.js';

export interface TableTarget {
  kind: 'cassandra';
  cassandra: CassandraSettings;
  keyspace: string;
  table: string;
}

export interface TopicTarget {
  kind: 'kafka';
  kafka: KafkaSettings;
  namespace: string;
  topic: string;
}

/** Servers that a sink names have variables of their own, so that the cluster's passwords are sent nowhere else. */
export const OWN_PREFIX = 'SINK_';

/** Where a sink writes. Throws `invalid_config`. */
export function targetOf(
  sink: SinkDefinition,
  cluster: ClusterSettings | null,
  env: Environment,
): TableTarget | TopicTarget {
  const refuse = (why: string): never => {
    throw new SeamlineError('invalid_config', `The sink ${sink.name} ${why}`);
  };
  const noServers = (key: string, port: number): never =>
    refuse(`has no servers to write to on the embedded back end. Add ${key}: [HOST:${port}] under its ${sink.kind}.`);
  const addresses = (texts: string[], port: number): string[] =>
    texts.map((text, at) => addressOf(text, port) ?? refuse(`has a bad address at place ${at + 1}. Use host:port.`));
  const namespace = cluster?.namespace ?? namespaceSetting(env);

  if (sink.kind === 'kafka') {
    const own = sink.brokers && kafkaSettings(env, addresses(sink.brokers, KAFKA_PORT), OWN_PREFIX);
    const kafka = own ?? cluster?.kafka ?? noServers('brokers', KAFKA_PORT);
    return { kind: 'kafka', kafka, namespace, topic: sink.topic };
  }
  const own = sink.contactPoints && cassandraSettings(env, addresses(sink.contactPoints, CASSANDRA_PORT), OWN_PREFIX);
  const servers = own ?? cluster?.cassandra ?? noServers('contactPoints', CASSANDRA_PORT);
  const keyspace = sink.keyspace ?? namespace;
  if (keyspace === namespace && SEAMLINE_TABLES.some((name) => name === sink.table)) {
    refuse(`names the table ${keyspace}.${sink.table}, which is Seamline's own. Choose another name or keyspace.`);
  }
  const cassandra = { ...servers, datacenter: sink.datacenter ?? servers.datacenter };
  return { kind: 'cassandra', cassandra, keyspace, table: sink.table };
}
