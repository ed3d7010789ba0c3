import { MemoryDeltaLog } from '../../../src/backends/embedded/memory-delta-log.js';

/** The embedded delta log, with what can befall Redis. */
export class SimulatedDeltaLog {
  log = new MemoryDeltaLog();
  /** Every change of a head, in order: `{partition, to, at}`. */
  moves = [];

  constructor(world) {
    this.world = world;
  }

  /** The lowest that a partition's head has been from `since` on. */
  lowestHead(partition, since) {
    let lowest = Infinity;
    for (const move of this.moves.toReversed()) {
      if (move.partition !== partition) continue;
      lowest = Math.min(lowest, move.to);
      if (move.at < since) return lowest;
    }
    return 0;
  }

  /** Keeps only a partition's oldest entries: none at all if `share` is 0. */
  async rollBack(at, share) {
    const entries = (await this.log.read(at.stream, { [at.partition]: -1 })).get(at.partition) ?? [];
    const [first, ...rest] = entries.slice(0, Math.floor(entries.length * share));
    await this.log.drop(at);
    // The first entry goes in as it is, whether or not it is a marker.
    if (first) await this.log.mark(at, first);
    for (const delta of rest) await this.log.append(at, delta, Infinity);
    await this.changed('head rolled back', at);
  }

  async head({ stream, partition }) {
    return (await this.log.heads(stream, [partition])).get(partition);
  }

  async changed(what, at) {
    const to = (await this.head(at))?.to;
    this.moves.push({ partition: at.partition, to: to ?? 0, at: Date.now() });
    this.world.tell(what, [at.partition, to]);
  }

  async append(at, delta, capBytes) {
    const before = await this.head(at);
    const bytes = await this.log.append(at, delta, capBytes);
    if (bytes === null) this.world.note('delta conflict');
    else if (bytes <= before.bytes) this.world.note('delta log capped');
    await this.changed(`delta [${delta.from}, ${delta.to})${bytes === null ? ' refused' : ''}`, at);
    return bytes;
  }

  port() {
    const { log } = this;
    const { wire } = this.world;
    const write = (kind, work) => wire.write('Redis', kind, work);
    return {
      heads: (stream, partitions) => wire.read('Redis', () => log.heads(stream, partitions)),
      read: (stream, after, wait) => wire.read('Redis', () => log.read(stream, after, wait)),
      mark: (at, marker) => write('head', () => log.mark(at, marker).then(() => this.changed('mark', at))),
      append: (at, delta, capBytes) => write('delta', () => this.append(at, delta, capBytes)),
      trim: (at, cut) => write('trim', () => log.trim(at, cut)),
      drop: (at) => write('head', () => log.drop(at).then(() => this.changed('drop', at))),
    };
  }
}
