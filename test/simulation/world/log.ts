import { LocalGroup } from '../../../src/backends/embedded/local-group.js';
import { Listeners } from '../../../src/shared/async.js';
import { BATCH_FIELD, stampBatchCrc, writeInt64 } from '../../../src/shared/records/batch-headers.js';
import { RecordBatchWriter } from '../../../src/shared/records/batch-writer.js';
import { unavailable } from './wire.js';

export const SESSION_TIMEOUT_MS = 3000;

const writer = new RecordBatchWriter();

class Partition {
  start = 0;
  end = 0;
  /** `{from, to, bytes}`. Control and aborted batches have no bytes. */
  batches = [];
  /** All that was ever written, whatever retention has taken: the checker's truth. */
  records = [];
  grown = new Listeners();

  /** `unused` offsets follow the records, as compaction leaves them. */
  append(records, unused = 0) {
    const from = this.end;
    this.end += records.length + unused;
    records.forEach((record, index) => {
      writer.add(null, record.line, Date.now());
      this.records.push({ offset: from + index, record });
    });
    const bytes = records.length === 0 ? Buffer.alloc(0) : writer.finish();
    if (bytes.length > 0) {
      writeInt64(bytes, from, BATCH_FIELD.baseOffset);
      bytes.writeInt32BE(this.end - from - 1, BATCH_FIELD.lastOffsetDelta);
      stampBatchCrc(bytes);
    }
    this.batches.push({ from, to: this.end, bytes });
    this.grown.emit();
  }
}

/** One topic, with the ways of a Kafka log. */
export class SimulatedLog {
  group = new LocalGroup(() => this.partitions.length);
  groups = [this.group];
  members = new Set();
  /** Each topic that has had the name, as its partitions. */
  topics = [];

  constructor(world, partitionCount) {
    this.world = world;
    this.create(partitionCount);
  }

  /** Creates the topic, or creates it anew. */
  create(partitionCount) {
    for (const partition of this.partitions ?? []) {
      partition.start = partition.end;
      partition.grown.emit();
    }
    this.partitions = [];
    this.topics.push(this.partitions);
    this.addPartitions(partitionCount);
  }

  addPartitions(count) {
    this.partitions.push(...Array.from({ length: count }, () => new Partition()));
    for (const group of this.groups) group.deal();
  }

  /** Takes a silent process's partitions away until it runs again. It is told nothing meanwhile. */
  missHeartbeats(actor) {
    const { time } = this.world;
    time.later(time.outside, SESSION_TIMEOUT_MS, () => {
      for (const member of this.members) {
        if (member.actor !== actor || actor.running) continue;
        member.leave();
        time.later(actor, 0, () => this.members.has(member) && member.join());
      }
    });
  }

  port(actor) {
    const { wire } = this.world;
    const read = (work) => wire.read('Kafka', work);
    return {
      ensure: () => read(() => {}),
      partitionCount: () => read(() => this.partitions.length),
      bounds: () => read(() => this.partitions.map(({ start, end }) => ({ start, end }))),
      join: (topics, onShare) => read(() => this.join(actor, topics, onShare)),
      reader: ({ partition }) => this.reader(partition, read),
    };
  }

  get topicId() {
    return this.world.faults.has('no topic ids') ? null : `${this.topics.length - 1}`;
  }

  reader(partition, read) {
    const closing = new AbortController();
    let found;
    const topicId = async () => (found ??= await read(() => ({ id: this.topicId }))).id;
    return {
      topicId,
      fetch: async (from, options) => {
        const id = await topicId();
        return read(() => {
          if (id !== this.topicId) throw unavailable('The topic');
          return this.fetch(partition, from, options, closing.signal);
        });
      },
      close: async () => closing.abort(),
    };
  }

  join(actor, topics, onShare) {
    const { time, faults } = this.world;
    // In a group of its own, a process takes every partition, as if a rebalance never reached it.
    const group = faults.has('split group') ? new LocalGroup(() => this.partitions.length) : this.group;
    if (group !== this.group) this.groups.push(group);
    let membership;
    let latest;
    const tell = (share) => {
      latest = share;
      time.later(actor, 10, () => share === latest && this.members.has(member) && onShare(share));
    };
    const member = {
      actor,
      leave: () => membership?.leave(),
      join: () => {
        member.leave();
        membership = group.join(topics, tell);
      },
    };
    this.members.add(member);
    member.join();
    if (!actor.running) this.missHeartbeats(actor);
    const leave = async () => this.members.delete(member) && member.leave();
    return { commit() {}, problem: () => null, leave };
  }

  async fetch(index, from, { maxBytes, waitMs }, signal) {
    const { dice, note } = this.world;
    const partition = this.partitions[index];
    if (partition?.end === from && waitMs > 0) await partition.grown.next(waitMs, signal);
    if (partition === undefined || partition !== this.partitions[index]) throw unavailable('The topic');
    if (from < partition.start || from > partition.end) return { kind: 'out_of_range' };
    if (from === partition.end || signal.aborted) return { kind: 'idle' };

    const taken = [];
    let room = maxBytes;
    for (const batch of partition.batches) {
      if (batch.to <= from) continue;
      room -= batch.bytes.length;
      if (taken.length > 0 && (room < 0 || dice.chance(0.2))) break;
      taken.push(batch);
    }
    const batches = Buffer.concat(taken.map((batch) => batch.bytes));
    if (taken[0].from < from && taken[0].bytes.length > 0) note('fetch inside a batch');
    if (batches.length === 0) note('empty chunk');
    return { kind: 'chunk', chunk: { from, to: taken.at(-1).to, batches }, logEnd: partition.end };
  }
}
