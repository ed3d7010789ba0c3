import type { Reason } from '../../shared/api.js';
import { Listeners } from '../../shared/async.js';
import type { Context } from '../../shared/context.js';
import { DeltaBody } from '../../shared/delta.js';
import { Loop } from '../../shared/loop.js';
import { offsetIn, reaches, type PartitionId, type Position } from '../../shared/position.js';
import type { Service } from '../../shared/services.js';
import type { Generation } from '../../shared/state/generation.js';
import { NO_PARTITIONS, type PartitionList } from '../../shared/state/partitions.js';
import { runAsker } from '../../shared/state/run-asker.js';
import type { StreamState } from '../../shared/state/state.js';
import { readHeads, type Heads } from './heads.js';
import { reasonFor } from './reason.js';
import { RecordRates } from './record-rates.js';
import type { Link } from './running-totals.js';
import { ServedView } from './served-view.js';
import { reportVanished } from './vanished.js';

/** After a flush a waiting read would wait in silence, so the heads are read this often. */
const HEADS_MS = 1000;
/** While a partition is being repaired, its end is news. */
const EAGER_HEADS_MS = 100;
const SILENCE_MS = 2000;
const CATCH_UP_MS = 500;
const REBUILD_PAUSE_MS = 3000;

/** Keeps one stream's views up to date in memory, from its generations and its delta log. */
export class Follower implements Service {
  readonly views = new Map<string, ServedView>();
  readonly changes = new Listeners();
  readonly rates = new RecordRates();
  /** The greatest offset read from the delta log, by partition. */
  private readonly seen = new Map<PartitionId, number>();
  private readonly shared: StreamState;
  private readonly askForRun: ReturnType<typeof runAsker>;
  private readonly loop: Loop;
  private readonly stopListening: (() => void)[];
  private generation: Generation | null = null;
  private lastHeads: Heads | null = null;
  private answeredAt = -Infinity;
  private waiting = new AbortController();
  private outdated = true;

  constructor(
    private readonly context: Context,
    readonly stream: string,
  ) {
    this.shared = context.state.stream(stream);
    this.askForRun = runAsker(this.shared.runs);
    const wake = (): void => {
      this.outdated = true;
      this.waiting.abort();
    };
    const { generation, partitions } = this.shared;
    this.stopListening = [generation.changes.add(wake), partitions.changes.add(wake), context.catalog.onChange(wake)];
    this.loop = new Loop(context.logger, `Following stream ${stream}`, () =>
      this.step().finally(() => this.announce()),
    );
  }

  get partitions(): PartitionList {
    return this.shared.partitions.value ?? NO_PARTITIONS;
  }

  /** Null while the delta log is not answering. */
  get heads(): Heads | null {
    const now = Date.now();
    // After a pause, the reply that was in flight is old however recently it came.
    const askedRecently = now - (this.lastHeads?.at ?? -Infinity) <= SILENCE_MS + HEADS_MS;
    return askedRecently && now - this.answeredAt <= SILENCE_MS ? this.lastHeads : null;
  }

  headOf(partition: PartitionId): number | null {
    const head = this.heads?.states.get(partition)?.to;
    return head === undefined ? null : Math.max(head, this.seen.get(partition) ?? 0);
  }

  reasonFor(view: ServedView): Reason | null {
    return reasonFor(view, this.partitions, this.heads);
  }

  problems(): string[] {
    return this.loop.problems();
  }

  async stop(): Promise<void> {
    for (const stop of this.stopListening) stop();
    const stopped = this.loop.stop();
    this.waiting.abort();
    await stopped;
  }

  private async step(): Promise<void> {
    const { lastHeads } = this;
    const repairing = [...this.views.values()].some(
      (view) => view.held.broken.size === 0 && this.reasonFor(view) === 'repairing',
    );
    const waitMs = (lastHeads?.at ?? 0) + (repairing ? EAGER_HEADS_MS : HEADS_MS) - Date.now();
    if (this.outdated) await this.reconcile();
    else if (waitMs > 0 && waitMs <= HEADS_MS) return void (await this.read({ waitMs, signal: this.waiting.signal }));

    const ids = this.partitions.partitions.map(({ id }) => id);
    const heads = await readHeads(this.context.ports.deltas, this.stream, ids);
    this.answeredAt = Date.now();
    for (const [partition, { to }] of heads.states) if (!this.seen.has(partition)) this.seen.set(partition, to);
    try {
      // Catching up first keeps a busy stream from looking incomplete for a moment at every look.
      while (!reaches(this.cursor(), heads.position) && Date.now() - heads.at < CATCH_UP_MS && (await this.read()));
    } finally {
      this.lastHeads = heads;
    }
    for (const partition of this.partitions.partitions.filter(({ state }) => state !== 'active')) {
      const counted = Math.max(...[...this.views.values()].map(({ held }) => offsetIn(held.position, partition.id)));
      const goal = heads.goal[partition.id];
      if (goal !== undefined && goal < counted) await reportVanished(this.context, this.stream, partition, counted);
    }
  }

  /** Takes in the newest generation and definitions. */
  private async reconcile(): Promise<void> {
    const { catalog, tuning } = this.context;
    this.waiting = new AbortController();
    if (this.views.size === 0) await Promise.all([this.shared.generation.refresh(), this.shared.runs.refresh()]);
    const generation = this.shared.generation.value;
    // Its cut may lie past a loss, which must be known before any answer does.
    if (generation !== this.generation || this.views.size === 0) await this.shared.partitions.refresh();
    this.generation = generation;
    this.outdated = generation !== this.shared.generation.value;
    if (this.waiting.signal.aborted && !this.outdated) this.waiting = new AbortController();

    const { superseded } = catalog.stored();
    const wantedViews = catalog.viewsOf(this.stream);
    for (const wanted of wantedViews) {
      const sources = { wanted, generation, superseded, maxCells: tuning.cellsInMemory };
      const view = this.views.get(wanted.name);
      if (view === undefined) this.views.set(wanted.name, new ServedView(sources));
      else view.update(sources);
    }
    for (const name of this.views.keys()) if (!wantedViews.some((view) => view.name === name)) this.views.delete(name);
  }

  /** Per partition, the earliest position from which some chain can go on. */
  private cursor(): Position {
    const all = [...this.views.values()].flatMap((view) => view.totals);
    const cursor: Record<PartitionId, number> = {};
    for (const { id } of this.partitions.partitions) {
      const offsets = all.filter(({ broken }) => !broken.has(id)).map(({ position }) => offsetIn(position, id));
      cursor[id] = offsets.length > 0 ? Math.min(...offsets) : (this.seen.get(id) ?? 0);
    }
    return cursor;
  }

  /** Gives whether there was anything to read. */
  private async read(wait?: { waitMs: number; signal: AbortSignal }): Promise<boolean> {
    const cursor = this.cursor();
    if (wait !== undefined && Object.keys(cursor).length === 0) {
      await this.shared.partitions.changes.next(wait.waitMs, wait.signal);
      return false;
    }
    let found = false;
    for (const [partition, entries] of await this.context.ports.deltas.read(this.stream, cursor, wait)) {
      const links = entries.map((entry): Link => ({
        ...entry,
        body: entry.from === null ? null : DeltaBody.read(entry.body),
      }));
      const passesUnknownLoss = ({ body }: Link): boolean => (body?.header.losses ?? 0) > this.partitions.losses.length;
      if (links.some(passesUnknownLoss)) await this.shared.partitions.refresh();
      // A restored store has forgotten that loss. Breaking the chain leaves those records to a run, which finds it again.
      for (const link of links.filter(passesUnknownLoss)) link.body = null;
      for (const view of this.views.values()) {
        for (const totals of view.totals) totals.follow(partition, offsetIn(cursor, partition), links);
      }
      for (const { to, body } of links) {
        found = true;
        if (to <= (this.seen.get(partition) ?? 0)) continue;
        this.seen.set(partition, to);
        this.rates.add(partition, body?.header.records ?? 0);
      }
    }
    if (found) this.answeredAt = Date.now();
    return found;
  }

  private announce(): void {
    for (const view of this.views.values()) {
      view.promote(this.lastHeads?.goal ?? null);
      const broken =
        view.candidates.some((candidate) => candidate.broken.size > 0) ||
        (view.held.broken.size > 0 && view.held.isLarge);
      if (broken && !view.isOverLimit) this.askForRun('repair');
      else if (view.totals.every(({ isLarge }) => isLarge) && !view.isOverLimit) this.askForRun('size');
      view.retryIfBroken(REBUILD_PAUSE_MS);
    }
    this.changes.emit();
  }
}
