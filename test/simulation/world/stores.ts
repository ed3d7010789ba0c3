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
