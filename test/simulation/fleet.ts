import { startLayers } from '../../src/platform/layers.js';
import { sleep } from '../../src/shared/async.js';
import { hasCode } from '../../src/shared/errors.js';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { EDITIONS, STREAM } from './definitions.js';
import { Actor } from './world/time.js';

const ALL = ['speed', 'batch', 'serving'];
const LAYOUTS = [
  [ALL],
  [ALL, ALL],
  [ALL, ['speed', 'batch']],
  [['speed'], ['batch'], ['serving']],
  [['speed', 'batch'], ['speed', 'batch'], ['serving']],
  [['speed', 'serving'], ['batch', 'serving'], ['speed'], ['batch']],
];
const REFUSALS = ['unavailable', 'not_found', 'not_counted_yet', 'limit'];
/** The layers only ever report what a store told them. Anything else in a log line is a bug that a retry hid. */
const BUG = /Cannot read prop|is not a function|is not iterable|is not defined|Invalid (array|time)|Maximum call/;

const inlineFolder = createInlineFolder();

/** The processes of one simulation, each running the real layers. */
export class Fleet {
  processes = [];
  started = 0;

  constructor(world, witness) {
    const { dice } = world;
    Object.assign(this, { world, witness });
    this.editions = dice.chance(0.1) ? EDITIONS.scheduled : EDITIONS.unscheduled;
    this.definitions = dice.pick(this.editions);
    this.tuning = {
      chunkBytes: dice.pick([200, 4000, 20_000]),
      deltaLogBytes: world.faults.has('small delta log') ? 3000 : 1e6,
      cellsInMemory: dice.pick([10, 60, 1e4, 1e4, 1e4, 1e4]),
      pageCells: dice.pick([2, 4, 50]),
      spillCells: dice.pick([5, 1000, 1000]),
      rangeOffsets: world.faults.has('vast gaps') ? 100_000 : dice.pick([25, 1000]),
      mergeChunks: 2,
      graceMs: dice.pick([1000, 4000]),
    };
    for (const roles of dice.pick(LAYOUTS)) this.start(roles);
  }

  /** Those that are up, with a role if one is named. */
  running(role = undefined) {
    return this.processes.filter((each) => each.running && each.layers && (!role || each.roles.includes(role)));
  }

  /** Starts a process, and again for as long as it fails to, as a supervisor would. */
  start(roles, afterMs = 0) {
    const { world, witness, tuning } = this;
    const actor = Object.assign(new Actor(`${roles.join('+')}#${++this.started}`), { roles, removals: new Map() });
    const log = (facts, message) => {
      world.tell(message, facts);
      if (BUG.test(facts.error)) witness.broken('bug', `${message}: ${facts.error}`);
    };
    const options = {
      ports: world.ports(actor),
      folder: {
        fold: (...args) => world.time.as(world.time.outside, () => inlineFolder.fold(...args), world.wire.delay()),
      },
      logger: { debug() {}, info() {}, warn: log, error: log },
      metrics: { deltaAppended() {}, runFinished: (_, run) => witness.sawRun(run) },
    };
    this.processes.push(actor);
    world.time.later(actor, afterMs, async () => {
      while (!actor.layers) {
        const { definitions } = this;
        actor.layers = await startLayers({
          ...options,
          definitions,
          roles,
          tuning,
          processId: actor.name,
          kind: 'cluster',
        }).catch((error) => (hasCode(error, 'unavailable') ? sleep(500) : Promise.reject(error)));
      }
      if (actor.layers.serving) await this.keepAsking(actor);
    });
  }

  kill(actor) {
    actor.alive = false;
    this.processes = this.processes.filter((each) => each !== actor);
    this.world.log.missHeartbeats(actor);
  }

  /** Null if the query is refused in one of the ways that the docs allow. */
  async ask(actor, view, search, client) {
    const sourceNow = () => `${view}#${actor.removals.get(view) ?? 0} from ${actor.name} to ${client}`;
    const [source, askedAt] = [sourceNow(), Date.now()];
    try {
      const answer = await actor.layers.serving.queries.answer(view, search);
      this.witness.sawAnswer(answer, source === sourceNow() ? source : undefined, askedAt);
      return answer;
    } catch (error) {
      if (!REFUSALS.includes(error.code)) throw error;
      this.world.tell('query refused', error.message);
      this.world.note('query refused');
      return null;
    }
  }

  async keepAsking(actor) {
    const { dice } = this.world;
    const { catalog } = actor.layers;
    const viewNames = () => catalog.definitions().views.map(({ definition }) => definition.name);
    // A view that is removed and added again is a new view, which starts from nothing.
    let names = viewNames();
    catalog.onChange(() => {
      const removed = names.filter((name) => !viewNames().includes(name));
      for (const name of removed) actor.removals.set(name, (actor.removals.get(name) ?? 0) + 1);
      names = viewNames();
    });
    while (actor.layers) {
      if (dice.chance(0.05)) void this.askAfterWrite(actor, dice.pick(names));
      await this.ask(actor, dice.pick(names), dice.pick(['', '', 'layers=true']), 'a poller');
      await sleep(dice.between(50, 700));
    }
  }

  /** Asks as a client that has just written the last record of a partition. */
  async askAfterWrite(actor, view) {
    const { dice, log, faults, note } = this.world;
    if (faults.has('topic recreated')) return;
    const partition = dice.between(0, log.partitions.length - 1);
    const { end } = log.partitions[partition];
    const after = actor.layers.serving.queries.afterToken(STREAM, { [partition]: end });
    const answer = await this.ask(actor, view, `after=${after}`, `a writer at ${Date.now()}`);
    if (answer === null) return;
    note('answer after a write');
    if ((answer.position[partition] ?? 0) < end) this.witness.broken('write not counted', `${partition}:${end - 1}`);
  }

  /** Has a serving process do something, and does not wait: an operator's command may fail like any other call. */
  operate(work) {
    const actor = this.world.dice.pick(this.running('serving'));
    if (actor === undefined) return false;
    const allowed = (error) => hasCode(error, 'unavailable') || Promise.reject(error);
    this.world.time.later(actor, 0, () => actor.layers && work(actor.layers.serving.operations, actor).catch(allowed));
    return true;
  }
}
