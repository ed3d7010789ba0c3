import type { Definitions } from '../../shared/definitions.js';
import { SeamlineError, hasCode } from '../../shared/errors.js';
import type { OpenSink } from '../../shared/ports/sink.js';
import type { Logger } from '../../shared/services.js';
import type { ClusterSettings } from '../cluster/settings.js';
import type { Environment } from '../cluster/variables.js';
import { OWN_PREFIX, targetOf } from './targets.js';

/** Throws `invalid_config` for a sink that could never be written. It connects to nothing. */
export function checkSinks(
  definitions: Pick<Definitions, 'sinks'>,
  cluster: ClusterSettings | null,
  env: Environment = process.env,
): void {
  for (const sink of definitions.sinks) targetOf(sink, cluster, env);
}

/** A driver is loaded only once a sink needs it. */
export function sinkOpener(cluster: ClusterSettings | null, logger: Logger, env: Environment = process.env): OpenSink {
  return async (sink, columns, stamp) => {
    const target = targetOf(sink, cluster, env);
    try {
      if (target.kind === 'kafka') {
        const { openTopicWriter } = await import('./topic-writer.js');
        return await openTopicWriter(target, { id: `sink/${sink.name}`, columns, stamp, logger });
      }
      const { openTableWriter } = await import('./table-writer.js');
      return await openTableWriter(target, { view: sink.view, columns, logger });
    } catch (error) {
      const ownServers = sink.kind === 'kafka' ? sink.brokers : sink.contactPoints;
      throw ownServers && hasCode(error, 'unavailable') ? withOwnSettings(error) : error;
    }
  };
}

/** The cluster's messages name the cluster's variables. */
function withOwnSettings(error: SeamlineError): SeamlineError {
  const message = error.message
    .replace('KAFKA_BROKERS', "the sink's brokers")
    .replace('CASSANDRA_CONTACT_POINTS, CASSANDRA_DATACENTER', "the sink's contactPoints and datacenter")
    .replace(/\b(?=KAFKA_|CASSANDRA_)/g, OWN_PREFIX);
  return new SeamlineError(error.code, message);
}
