import { SeamlineError } from '../../../src/shared/errors.js';

const compareKeys = (left, right) => left.to - right.to || left.from - right.from;

function opened({ from, to, batches, corrupt }, note) {
  const open = () => {
    if (!corrupt) return batches;
    note('corrupt chunk read');
    throw new SeamlineError('corrupt', `Corrupt chunk [${from}, ${to}).`);
  };
  return { from, to, open };
}

/** One stream's archive. Like Cassandra, it has no snapshots: a scan is many reads, and a merge many writes. */
export class SimulatedArchive {
  /** By partition, its chunks in order. A list is replaced, never changed, so a copy of the map is a backup. */
  partitions = new Map();

  constructor(world) {
    this.world = world;
  }

  chunks(partition) {
    return this.partitions.get(partition) ?? [];
  }

  end(partition) {
    return this.chunks(partition).at(-1)?.to ?? 0;
  }

  put(partition, chunk) {
    this.world.tell(chunk.corrupt ? 'chunk corrupted' : 'chunk', [
      partition,
      chunk.from,
      chunk.to,
      chunk.batches.length,
    ]);
    const others = this.chunks(partition).filter((held) => compareKeys(held, chunk) !== 0);
    this.partitions.set(partition, [...others, chunk].sort(compareKeys));
  }

  remove(partition, key) {
    this.world.tell('chunk removed', [partition, key.from, key.to]);
    this.partitions.set(
      partition,
      this.chunks(partition).filter((held) => compareKeys(held, key) !== 0),
    );
  }

  async *walk(partition, start, direction) {
    const { wire, dice } = this.world;
    const size = dice.pick([2, 8, 8, 32]);
    for (let last = start; last;) {
      const page = await wire.read('Cassandra', () => {
        const beyond = this.chunks(partition).filter((chunk) => compareKeys(chunk, last) * direction > 0);
        return (direction > 0 ? beyond : beyond.reverse()).slice(0, size);
      });
      yield* page;
      last = page[size - 1];
    }
  }

  port() {
    const { wire, note } = this.world;
    const write = (kind, work) => wire.write('Cassandra', kind, work);
    const forward = (partition, after) => this.walk(partition, { from: after, to: after }, 1);
    const each = async function* (chunks, change) {
      for await (const chunk of chunks) yield change(chunk, note);
    };
    return {
      put: ({ partition }, chunk) =>
        write('chunk', () => {
          const overlaps = (held) => held.from < chunk.to && chunk.from < held.to && compareKeys(held, chunk) !== 0;
          if (this.chunks(partition).some(overlaps)) note('overlapping chunks');
          this.put(partition, chunk);
        }),
      end: ({ partition }) => wire.read('Cassandra', () => this.end(partition)),
      scan: ({ partition }, after) => each(forward(partition, after), opened),
      scanBack: ({ partition }) => each(this.walk(partition, { from: 0, to: Infinity }, -1), opened),
      list: ({ partition }, after) =>
        each(forward(partition, after), ({ from, to, batches }) => ({ from, to, bytes: batches.length })),
      merge: async ({ partition }, merged, inside) => {
        await write('merge', () => this.put(partition, merged));
        note('chunks merged');
        const halves = [0, 1].map((half) => inside.filter((_, index) => index % 2 === half));
        await Promise.all(
          halves.map((keys) => write('merge', () => keys.forEach((key) => this.remove(partition, key)))),
        );
      },
      remove: ({ partition }, key) => write('chunk', () => this.remove(partition, key)),
    };
  }
}
