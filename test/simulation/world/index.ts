import { SimulatedArchive } from './archive.js';
import { SimulatedDeltaLog } from './delta-log.js';
import { Dice } from './dice.js';
import { SimulatedJobs } from './jobs.js';
import { SimulatedLog } from './log.js';
import { SimulatedStores } from './stores.js';
import { Time } from './time.js';
import { Wire } from './wire.js';

/** Everything around the real layers: time, chance, and the stores behind the ports. */
export class World {
  time = new Time();
  /** The names of the faults that this seed may meet. */
  faults = new Set();
  /** How often each kind of thing has happened. */
  happened = new Map();
  /** What was done and logged, for whoever must explain a failure. */
  trace = [];

  constructor(seed) {
    this.dice = new Dice(seed);
    this.wire = new Wire(this);
    this.log = new SimulatedLog(this, this.dice.between(1, 3));
    this.archive = new SimulatedArchive(this);
    this.deltas = new SimulatedDeltaLog(this);
    this.stores = new SimulatedStores(this);
    this.jobs = new SimulatedJobs(this);
  }

  note = (kind) => void this.happened.set(kind, (this.happened.get(kind) ?? 0) + 1);

  tell(what, facts = undefined) {
    this.trace.push([this.time.elapsedMs, this.time.current.name, what, facts]);
  }

  ports(actor) {
    return {
      log: this.log.port(actor),
      archive: this.archive.port(),
      deltas: this.deltas.port(),
      jobs: this.jobs.port(actor),
      ...this.stores.ports(actor),
    };
  }
}
