import { BrokenPromise, Checker } from '../support/checker.js';
import { MODELS, STREAM } from './definitions.js';

const text = JSON.stringify;
/** A complete answer has reached the heads last seen, and even the slowest calls see them within this long. */
const FRESH_MS = 10_000;

/** Sees all that happens in a world, gives the checker its truth, and holds the stores to what the protocol says. */
export class Witness {
  checker = new Checker();
  runs = [];
  /** By partition id: the log partition that it stands for, and where that began when first seen. */
  sources = new Map();
  /** Set by faults. Only then may the archive lack what was counted. */
  archiveDamaged = false;
  anyLoss = false;
  cut = {};
  publishedPages = new Set();
  knownLosses = new Set();

  constructor(world) {
    this.world = world;
    world.stores.written.add((key) => {
      if (key === `partitions/${STREAM}`) this.sawPartitions(this.partitionList);
      if (key === `generation/${STREAM}`) this.sawGeneration(this.generation);
    });
    world.stores.removed.add((id) => {
      if (this.publishedPages.has(id)) world.note('published page collected');
      if (!this.archiveDamaged && this.listedPages().includes(id)) this.broken('page in use removed', id);
    });
  }

  get partitionList() {
    return this.world.stores.document(`partitions/${STREAM}`) ?? { partitions: [], losses: [] };
  }

  get generation() {
    return this.world.stores.document(`generation/${STREAM}`);
  }

  listedPages() {
    return (this.generation?.views ?? []).flatMap(({ pages }) => pages.map(({ id }) => id));
  }

  broken(kind, details) {
    this.world.time.fail(new BrokenPromise(kind, details));
  }

  sawAnswer(answer, source, askedAt) {
    const stale = (id) => answer.position[id] < this.world.deltas.lowestHead(id, askedAt - FRESH_MS);
    if (answer.complete && Object.keys(answer.position).some(stale)) {
      this.broken('silently behind', `${source} is complete at ${text(answer.position)}`);
    }
    this.checker.answer(MODELS.get(answer.fingerprint), answer, source);
    this.world.note(answer.complete ? 'complete answer' : `${answer.reason} answer`);
    const beyond = Object.keys(answer.position).find((id) => answer.position[id] > this.world.archive.end(id));
    if (beyond && !this.archiveDamaged) this.broken('counted before archived', `${source} at ${text(answer.position)}`);
  }

  sawRun(run) {
    this.runs.push(run);
    this.world.note(`run ${run.outcome}`);
    if (run.drift === 0) this.world.note('drift measured');
    for (const cause of run.causes) this.world.note(`run for ${cause}`);
  }

  sawGeneration({ number, cut, views }) {
    this.world.tell('published', { number, cut, views: views.flatMap(({ names }) => names) });
    if (Object.keys(this.cut).some((id) => (cut[id] ?? 0) < this.cut[id])) {
      this.broken('the cut went back', `from ${text(this.cut)} to ${text(cut)}`);
    }
    this.cut = cut;
    for (const id of this.listedPages()) this.publishedPages.add(id);
    const oldest = Math.min(...this.world.log.partitions.map(({ records }) => records[0]?.record.at ?? Infinity));
    if (views.some(({ horizon }) => horizon > oldest)) this.world.note('windows dropped by keep');
  }

  sawPartitions({ partitions, losses }) {
    const { sources, world } = this;
    world.tell(
      'partitions',
      partitions.map(({ id, origin, state }) => `${id} from ${origin} ${state}`),
    );
    for (const { id, origin, state, topicId } of partitions) {
      world.note(`partition ${state}`);
      const topic = world.log.topics[topicId] ?? world.log.partitions;
      if (!sources.has(id)) sources.set(id, { log: topic[Number.parseInt(id, 10)], origin });
      const first = sources.get(id).origin;
      if (origin > sources.get(id).log.start) this.broken('needless loss', `${id} is said to begin at ${origin}`);
      // A restored backup may never have heard of a partition, and then takes what is left for all there was.
      if (origin > first) this.sawLoss({ partition: id, from: first, to: origin, cause: 'origin', acknowledged: true });
    }
    for (const loss of losses) this.sawLoss(loss);
  }

  sawLoss(loss) {
    if (this.knownLosses.has(text(loss))) return;
    this.knownLosses.add(text(loss));
    this.world.tell('loss', loss);
    this.world.note(loss.acknowledged ? 'loss acknowledged' : `loss to ${loss.cause}`);
    this.anyLoss = true;
    const stillInLog = loss.to > this.sources.get(loss.partition).log.start;
    if (stillInLog || (loss.cause === 'archive' && !this.archiveDamaged)) this.broken('needless loss', text(loss));
    if (loss.acknowledged) this.checker.lossAcknowledged(loss);
    else this.checker.lost(loss);
  }

  /** Where each partition of the topic ends, under the id that it has now. No answer reaches one that has none yet. */
  ends() {
    const idOf = (log) => [...this.sources].findLast(([, source]) => source.log === log)?.[0];
    const endOf = (log) => (idOf(log) === undefined ? ['unregistered', 1] : [idOf(log), log.end]);
    return Object.fromEntries(this.world.log.partitions.map(endOf));
  }

  /** Checks every answer so far. What a deleted topic took with it was never Seamline's to count. */
  check() {
    const { checker } = this;
    for (const [id, { log, origin }] of this.sources) {
      for (const { offset, record } of log.records) {
        if (offset < origin || record.rejected) continue;
        checker.record(id, offset, record);
        if (this.world.log.partitions.includes(log)) checker.acknowledged(record.id);
      }
    }
    return checker.check();
  }
}
