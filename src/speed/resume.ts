import { compareLog } from '../shared/archive/compare-log.js';
import { bridgeGap } from '../shared/archive/mend.js';
import type { Context } from '../shared/context.js';
import { SeamlineError } from '../shared/errors.js';
import type { LogReader, TopicPartition } from '../shared/ports/log.js';
import { logPartitionOf, type PartitionId } from '../shared/position.js';
import {
  currentOf,
  incarnationsOf,
  withChange,
  withHalt,
  withRegistered,
  type Partition,
} from '../shared/state/partitions.js';
import type { DeltaWriter } from './delta-writer.js';
import { restoreHead } from './restore-head.js';

export interface Resumed {
  partition: PartitionId;
  /** The head of each partition in this writer's care, its own included. */
  heads: Map<PartitionId, number>;
  /** When the log was last known to be the partition's. */
  lookedAt: number;
}

/** Finds where a writer must fetch from with a new `reader`. Null means that something changed: look again. */
export async function resume(
  context: Context,
  writer: DeltaWriter,
  { topic, partition: logPartition }: TopicPartition,
  reader: LogReader,
  signal: AbortSignal,
): Promise<Resumed | null> {
  const { ports, state } = context;
  const { stream } = writer;
  const { partitions } = state.stream(stream);
  const heads = new Map<PartitionId, number>();
  const restoreHeads = async (these: readonly Partition[]): Promise<boolean> => {
    for (const { id } of these) {
      const head = await restoreHead(context, writer, id, signal);
      if (head === null) return false;
      heads.set(id, head);
    }
    return true;
  };

  const list = await partitions.refresh();
  const own = currentOf(list, logPartition);
  if (own === undefined) {
    // The id first, so that the origin is never that of an earlier topic.
    const topicId = (await reader.topicId()) ?? undefined;
    const origin = (await ports.log.bounds(topic))[logPartition]?.start;
    if (origin === undefined)
      throw new SeamlineError('unavailable', `Topic ${topic} has no partition ${logPartition}.`);
    await partitions.update((now) => withRegistered(now, logPartition, { topic, topicId, origin }));
    return null;
  }
  // Heads come before any look at the log, so that a lost delta log is repaired while Kafka is down too.
  if (!(await restoreHeads(incarnationsOf(list, logPartition)))) return null;

  if (logPartition === 0) {
    // A recreated topic may have fewer partitions, and those left over have no writer of their own.
    const count = (await ports.log.bounds(topic)).length;
    const leftOver = (list?.partitions ?? []).filter(({ id }) => logPartitionOf(id) >= count);
    if (!(await restoreHeads(leftOver))) return null;
    for (const { id } of leftOver.filter((partition) => partition.state === 'active')) {
      await partitions.update((now) => withHalt(now, id, `topic ${topic} no longer has this partition`));
    }
  }

  const at = { stream, partition: own.id };
  const lookBeganAt = Date.now();
  const verdict =
    own.topic === topic
      ? await compareLog(ports, stream, own, reader)
      : ({ log: 'other', because: `the stream's topic was changed from ${own.topic} to ${topic}` } as const);
  if (verdict.log === 'replaced') {
    // A paused writer may yet archive the first log's records, so the second takes another id.
    await partitions.update((now) => withChange(now, own.id, { state: 'ended', haltedBecause: undefined }));
    return null;
  }
  if (verdict.log === 'other' || (own.state === 'halted' && verdict.log === 'unknown')) {
    if (verdict.log === 'other') await partitions.update((now) => withHalt(now, own.id, verdict.because));
    const because = own.haltedBecause ?? (verdict.log === 'other' ? verdict.because : '');
    const advice = `"seamline adopt ${stream}" goes on with the topic as it is now`;
    throw new SeamlineError('conflict', `Partition ${own.id} is halted: ${because}. ${advice}.`);
  }
  const topicId = (await reader.topicId()) ?? undefined;
  if (own.state === 'halted' || own.topicId !== topicId) {
    await partitions.update((now) => withChange(now, own.id, { state: 'active', haltedBecause: undefined, topicId }));
  }

  const { start } = verdict.bounds;
  // However long the look took, a reader that has an id is still on that topic.
  const lookedAt = topicId === undefined ? lookBeganAt : Date.now();
  if (start <= (heads.get(own.id) ?? 0)) return { partition: own.id, heads, lookedAt };
  // Read again, since another writer may have archived these records before retention took them.
  const end = await ports.archive.end(at);
  if (start > end) await bridgeGap(context, at, { from: end, to: start }, { cause: 'retention', origin: own.origin });
  return null;
}
