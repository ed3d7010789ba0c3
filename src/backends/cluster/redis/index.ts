import type { Ports } from '../../../shared/ports/backend.js';
import type { Logger } from '../../../shared/services.js';
import type { ClusterSettings } from '../settings.js';
import { Channel } from './channel.js';
import { Connections } from './connections.js';
import { RedisDeltaLog } from './delta-log.js';
import { FlowRecords } from './flow-records.js';
import { BullJobs } from './jobs.js';

export type RedisStores = Pick<Ports, 'deltas' | 'hints' | 'jobs'> & { close(): Promise<void> };

export async function openRedis({ namespace, redis }: ClusterSettings, logger: Logger): Promise<RedisStores> {
  const connections = new Connections(redis);
  const subscriber = connections.create({ autoResubscribe: false, enableReadyCheck: false });
  const hints = new Channel(connections, `${namespace}:hints`);
  const flowChanges = new Channel(connections, `${namespace}:flows`);
  try {
    await connections.open([subscriber], logger);
    await Promise.all([hints.subscribe(subscriber), flowChanges.subscribe(subscriber)]);
  } catch (error) {
    connections.close();
    throw error;
  }
  const jobs = new BullJobs(connections, new FlowRecords(connections, flowChanges, namespace), logger);
  return {
    deltas: new RedisDeltaLog(connections, namespace),
    hints,
    jobs,
    close: () => jobs.close().finally(() => connections.close()),
  };
}
