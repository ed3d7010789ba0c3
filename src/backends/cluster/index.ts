import { SeamlineError, hasCode, messageOf } from '../../shared/errors.js';
import type { Backend } from '../../shared/ports/backend.js';
import type { Logger } from '../../shared/services.js';
import { openCassandra } from './cassandra/index.js';
import { openKafkaLog } from './kafka/index.js';
import { openRedis } from './redis/index.js';
import type { ClusterSettings } from './settings.js';

/** Connects to all three servers, and creates the schema if need be. If any is missing, nothing is left open. */
export async function openCluster(settings: ClusterSettings, logger: Logger): Promise<Backend> {
  const opening = [
    openKafkaLog(settings, logger),
    openCassandra(settings, logger),
    openRedis(settings, logger),
  ] as const;
  const outcomes = await Promise.allSettled(opening);
  const close = async (): Promise<void> => {
    await Promise.allSettled(outcomes.map((outcome) => outcome.status === 'fulfilled' && outcome.value.close()));
  };
  const failures = outcomes.flatMap((outcome): unknown[] => (outcome.status === 'rejected' ? [outcome.reason] : []));
  if (failures.length > 0) {
    await close();
    const other = failures.find((failure) => !hasCode(failure, 'unavailable'));
    throw other ?? new SeamlineError('unavailable', failures.map(messageOf).join(' '));
  }
  const [log, { archive, registers, pages }, { deltas, hints, jobs }] = await Promise.all(opening);
  return { kind: 'cluster', log, archive, registers, pages, deltas, hints, jobs, close };
}
