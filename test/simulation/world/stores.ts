import { MemoryDeltaLog } from '../../../src/backends/embedded/memory-delta-log.js';
import { Listeners } from '../../../src/shared/async.js';

/** Registers, pages and hints, for one stream. */
export class SimulatedStores {
  registers = new Map();
  pages = new Map();
  /** Gives the key of each register that is written. */
  written = new Listeners();
  /** Gives the id of each page that is removed. */
  removed = new Listeners();
  hints = new Listeners();

  constructor(world) {
    this.world = world;
  }

  document(key) {
    return this.registers.has(key) ? JSON.parse(this.registers.get(key).value).value : null;
  }

  ports(actor) {
    const { wire, time, dice, note } = this.world;
    const read = (work) => wire.read('Cassandra', work);
    const write = (kind, work) => wire.write('Cassandra', kind, work);
    const listPages = () => read(() => [...this.pages.keys()]);
    const registers = {
      get: (key) => read(() => this.registers.get(key) ?? null),
      versions: (keys) =>
        read(
          () =>
            new Map(keys.flatMap((key) => (this.registers.has(key) ? [[key, this.registers.get(key).version]] : []))),
        ),
      swap: (key, expected, next) =>
        write(key.split('/')[0], () => {
          if ((this.registers.get(key)?.version ?? null) !== expected) return false;
          this.registers.set(key, next);
          this.written.emit(key);
          return true;
        }),
    };
    const pages = {
      put: (_, id, page) => write('page', () => void this.pages.set(id, page)),
      get: (_, id) => read(() => this.pages.get(id) ?? null),
      async *list() {
        yield* await listPages();
      },
      remove: (_, ids) =>
        write('collect', () => {
          for (const id of ids) if (this.pages.delete(id)) this.removed.emit(id);
        }),
    };
    const hints = {
      send: (key) => wire.isDown('Redis') || this.hints.emit(key),
      listen: (listener) =>
        this.hints.add((key) => {
          if (dice.chance(wire.failure * 5)) note('hint lost');
          else if (actor.running) time.later(actor, wire.delay(), () => listener(key));
        }),
    };
    return { registers, pages, hints };
  }
}

/** The embedded delta log, with what can befall Redis. */
export class SimulatedDeltaLog {
  log = new MemoryDeltaLog();

  constructor(world) {
    this.world = world;
  }

  /** Keeps only a partition's oldest entries: none at all if `share` is 0. */
  async rollBack(at, share) {
    const entries = (await this.log.read(at.stream, { [at.partition]: -1 })).get(at.partition) ?? [];
    const [first, ...rest] = entries.slice(0, Math.floor(entries.length * share));
    await this.log.drop(at);
    // The first entry goes in as it is, whether or not it is a marker.
    if (first) await this.log.mark(at, first);
    for (const delta of rest) await this.log.append(at, delta, Infinity);
    return entries.length > 0;
  }

  port() {
    const { log } = this;
    const { wire, note } = this.world;
    const write = (kind, work) => wire.write('Redis', kind, work);
    const traced = (what, facts, result) => {
      this.world.tell(what, facts);
      return result;
    };
    const append = async (at, delta, capBytes) => {
      const before = (await log.heads(at.stream, [at.partition])).get(at.partition);
      const bytes = await log.append(at, delta, capBytes);
      this.world.tell(bytes === null ? 'delta refused' : 'delta', [at.partition, delta.from, delta.to]);
      if (bytes === null) note('delta conflict');
      else if (bytes <= before.bytes) note('delta log capped');
      return bytes;
    };
    return {
      heads: (stream, partitions) => wire.read('Redis', () => log.heads(stream, partitions)),
      read: (stream, after, wait) => {
        const asked = { ...after };
        return wire.read('Redis', () => log.read(stream, asked, wait));
      },
      mark: (at, marker) => write('head', () => traced('mark', [at.partition, marker.to], log.mark(at, marker))),
      append: (at, delta, capBytes) => write('delta', () => append(at, delta, capBytes)),
      trim: (at, cut) => write('trim', () => log.trim(at, cut)),
      drop: (at) => write('head', () => traced('drop', at.partition, log.drop(at))),
    };
  }
}
