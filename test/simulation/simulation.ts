import { sleep } from '../../src/shared/async.js';
import { reaches } from '../../src/shared/position.js';
import { BrokenPromise } from '../support/checker.js';
import { makeRecord, STREAM } from './definitions.js';
import { chooseFaults, FAULTS } from './faults.js';
import { Fleet } from './fleet.js';
import { Witness } from './witness.js';
import { World } from './world/index.js';
import { SESSION_TIMEOUT_MS } from './world/log.js';

/** What docs/guarantees.md allows between the last fault and a complete answer. */
const RECOVERY_MS = 15_000 + SESSION_TIMEOUT_MS;
const text = JSON.stringify;

/** One seed's story: a storm of traffic and faults, and then a calm in which all must come right unaided. */
class Simulation {
  backups = [];
  recreatedAt = null;
  quietUntil = 0;
  produced = 0;

  constructor(seed) {
    this.world = new World(seed);
    this.world.faults = chooseFaults(this.world.dice);
    this.witness = new Witness(this.world);
  }

  async play() {
    const { wire, dice, faults } = this.world;
    this.world.tell('faults', [...faults]);
    this.fleet = new Fleet(this.world, this.witness);
    wire.failure = faults.has('failing calls') ? dice.pick([0.005, 0.03]) : 0;
    wire.slowness = faults.has('slow calls') ? dice.pick([0.01, 0.05]) : 0;
    this.stormUntil = Date.now() + dice.between(6000, 16_000);
    await Promise.all([this.produce(), this.misbehave(), this.operate()]);

    Object.assign(wire, { failure: 0, slowness: 0, ambush: null });
    const lastPause = Math.max(...this.fleet.processes.map((actor) => actor.pausedUntil));
    await sleep(Math.max(lastPause, ...Object.values(wire.downUntil)) - Date.now());
    this.world.tell('calm');
    await this.settle();
    // A backup restored in the storm's last moment may go unnoticed until then, and `verify` rightly names the hole.
    const mayRetry = (error) => error.code === 'corrupt' && this.witness.archiveDamaged;
    await this.recomputeInFull().catch(async (error) => {
      if (!mayRetry(error)) throw error;
      await sleep(3000);
      await this.recomputeInFull();
    });
  }

  /** Stops before the faults do, so that some of them meet idle writers. */
  async produce() {
    const { dice, log, note, faults } = this.world;
    const idleMs = dice.pick([0, 2000]);
    for (; Date.now() < this.stormUntil - idleMs; await sleep(dice.between(0, 500))) {
      if (Date.now() < this.quietUntil) continue;
      const dense = this.recreatedAt !== null;
      const unused = !dense && dice.chance(0.15) ? dice.pick([1, 1, 3, faults.has('vast gaps') ? 70_000 : 2]) : 0;
      const length = unused > 0 && dice.chance(0.6) ? 0 : dice.between(1, dense ? 20 : 5);
      if (unused > 0) note('offset gap');
      const partition = dice.pick(log.partitions);
      partition.append(
        Array.from({ length }, () => makeRecord(dice, ++this.produced)),
        unused,
      );
    }
  }

  async misbehave() {
    const { dice, faults, archive, stores } = this.world;
    const names = Object.keys(FAULTS).filter((name) => faults.has(name));
    while (names.length > 0) {
      await sleep(dice.between(0, 1600));
      if (Date.now() >= this.stormUntil) return;
      const name = dice.pick(names);
      this.report(name, await FAULTS[name](this, name));
      this.backups.push({
        archive: [...archive.partitions],
        registers: [...stores.registers],
        pages: [...stores.pages],
        partitionCount: this.witness.sources.size,
      });
    }
  }

  report(fault, done) {
    if (!done) return;
    this.world.note(fault);
    this.world.tell(fault.toUpperCase(), done === true ? undefined : done);
  }

  async operate() {
    const { dice } = this.world;
    const longestPauseMs = dice.pick([1500, 4000, 10_000]);
    for (;;) {
      await sleep(Math.min(dice.between(0, longestPauseMs), this.stormUntil - Date.now()));
      if (Date.now() >= this.stormUntil) return;
      const full = dice.chance(0.2);
      this.fleet.operate((operations) => operations.recompute({ full, wait: false }));
      if (dice.chance(0.3)) this.acceptIncidents();
    }
  }

  /** The only two steps that recovery may need a person for. Gives whether either was due. */
  acceptIncidents() {
    const { partitions, losses } = this.witness.partitionList;
    const halted = partitions.some(({ state }) => state === 'halted');
    const lost = losses.some(({ acknowledged }) => !acknowledged);
    if (halted && this.recreatedAt === null) throw new BrokenPromise('needless halt', text(partitions));
    if (halted) this.fleet.operate((operations) => operations.adopt(STREAM));
    if (lost) this.fleet.operate((operations) => operations.acknowledge(STREAM));
    return halted || lost;
  }

  /** Waits until every serving process answers every view, as it is now defined, completely and at the log's end. */
  async settle() {
    const { world, witness, fleet } = this;
    const calmAt = Date.now();
    for (let deadline = calmAt + RECOVERY_MS; ; await sleep(500)) {
      if (this.acceptIncidents() && Date.now() < calmAt + RECOVERY_MS) deadline = Date.now() + RECOVERY_MS;
      const asking = fleet.running('serving').map((actor) => world.time.as(actor, () => this.shortfallOf(actor)));
      const starting = fleet.processes.some((actor) => !actor.layers) && 'a process has not started';
      const shortfall = starting || (await Promise.all(asking)).find(Boolean);
      if (!shortfall) return;
      if (Date.now() < deadline) continue;
      throw new BrokenPromise('never catches up', `${shortfall}, where the log ends at ${text(witness.ends())}`);
    }
  }

  async shortfallOf(actor) {
    const stored = this.world.stores.document('definitions')?.definitions ?? actor.layers.catalog.definitions();
    // An answer with more rows than memory may hold is refused.
    const search = `limit=${this.fleet.tuning.cellsInMemory / 2}`;
    for (const { definition } of stored.views) {
      const answer = await this.fleet.ask(actor, definition.name, search, 'the operator');
      const what = `${definition.name} from ${actor.name}`;
      if (answer === null) return `${what} is refused`;
      if (answer.fingerprint !== definition.fingerprint) return `${what} has an old definition`;
      const settled = answer.complete && reaches(answer.position, this.witness.ends());
      if (!settled) return `${what} is ${answer.reason ?? 'complete'} at ${text(answer.position)}`;
      this.lastAnswer = answer;
    }
    return null;
  }

  /** The archive alone must give the same totals, whatever was done to it. */
  async recomputeInFull() {
    const [actor] = this.fleet.running('serving');
    const { operations } = actor.layers.serving;
    this.world.tell('full run');
    await this.world.time.as(actor, () => operations.recompute({ full: true, wait: true }));
    await this.settle();
    const verified = await this.world.time.as(actor, () => operations.verify({ view: 'by_product' }));
    if (!verified.ok && !this.witness.anyLoss) throw new BrokenPromise('verify differs', text(verified));
  }
}

/** Plays one seed. Gives what happened in it, and the first broken promise as `failure`. */
export async function simulate(seed) {
  const simulation = new Simulation(seed);
  const { world, witness } = simulation;
  const result = { happened: world.happened, trace: world.trace, answers: 0, failure: null };
  await world.time.run(() => simulation.play()).catch((error) => (result.failure = error));
  try {
    result.answers = witness.check();
    // Records that were counted and then lost from the archive are the one cause of drift.
    if (!result.failure) witness.checker.checkSettled(simulation.lastAnswer, witness.anyLoss ? [] : witness.runs);
  } catch (error) {
    result.failure = error;
  }
  return result;
}

export const FAULT_NAMES = Object.keys(FAULTS);

export function describeTrace(trace) {
  return trace.map(([ms, actor, what, facts]) => `${ms} ${actor} ${what} ${text(facts) ?? ''}`).join('\n');
}
