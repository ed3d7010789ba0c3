import type { Standing } from '../../shared/api.js';
import { Listeners } from '../../shared/async.js';
import type { Context } from '../../shared/context.js';
import { SeamlineError } from '../../shared/errors.js';
import { rejectsViewName } from '../../shared/fingerprint.js';
import { KeyedServices } from '../../shared/keyed-services.js';
import type { Position } from '../../shared/position.js';
import type { Service } from '../../shared/services.js';
import type { PartitionList } from '../../shared/state/partitions.js';
import { suggest } from '../../shared/suggest.js';
import { Follower } from './follower.js';
import { LogEnds } from './log-ends.js';
import type { ServedView } from './served-view.js';

export interface Found {
  view: ServedView;
  follower: Follower;
}

const LOADING_MS = 3000;

/** Every view that this process serves, following the stored definitions. */
export class ServedViews implements Service {
  private readonly followers = new KeyedServices<Follower>();
  private readonly ends = new Map<string, LogEnds>();
  private readonly listeners = new Map<string, Listeners>();
  /** The streams whose views have been loaded once, and so may answer. */
  private readonly loaded = new Set<string>();
  private readonly standings = new WeakMap<Position, { partitions: PartitionList; standing: Standing }>();
  private readonly stopListening: () => void;
  private streamOfView = new Map<string, string>();

  /** `refoldFirst` holds answers back until the delta log, which starts empty, has been made again. */
  constructor(
    private readonly context: Context,
    private readonly refoldFirst: boolean,
  ) {
    this.follow();
    this.stopListening = context.catalog.onChange(() => this.follow());
  }

  /** Throws `not_found`. */
  follower(stream: string): Follower {
    const follower = this.followers.get(this.context.catalog.stream(stream).name);
    if (follower === undefined) throw new SeamlineError('unavailable', 'This process is stopping.');
    return follower;
  }

  /** Null while the view is being loaded. Throws `not_found`. */
  peek(name: string): Found | null {
    const stream = this.streamOf(name);
    const follower = this.followers.get(stream);
    const view = follower?.views.get(name);
    return follower && view && this.loaded.has(stream) ? { view, follower } : null;
  }

  async find(name: string, waitMs = LOADING_MS): Promise<Found> {
    for (const deadline = Date.now() + waitMs; ;) {
      const found = this.peek(name);
      if (found !== null) return found;
      if (Date.now() >= deadline)
        throw new SeamlineError('unavailable', `View ${name} is still being loaded. Try again shortly.`);
      await this.follower(this.streamOf(name)).changes.next(deadline - Date.now());
    }
  }

  logEnds(stream: string): LogEnds {
    return this.ends.get(stream) as LogEnds;
  }

  /** The same object for as long as it holds, so that answers can be shared. */
  standing({ view, follower }: Found): Standing {
    const { partitions } = follower;
    const reason = follower.reasonFor(view) ?? undefined;
    const held = view.held.position;
    const lag = this.logEnds(follower.stream).lag(partitions, held);
    const last = this.standings.get(held);
    if (last?.partitions === partitions && last.standing.reason === reason && last.standing.lag === lag)
      return last.standing;
    const position: Position = { ...Object.fromEntries(partitions.partitions.map(({ id }) => [id, 0])), ...held };
    const standing =
      reason === undefined ? { complete: true, lag, position } : { complete: false, reason, lag, position };
    this.standings.set(held, { partitions, standing });
    return standing;
  }

  onChange(name: string, listener: () => void): () => void {
    const listeners = this.listeners.get(name) ?? new Listeners();
    this.listeners.set(name, listeners);
    return listeners.add(listener);
  }

  problems(): string[] {
    const loading = this.followers.all().filter(({ stream }) => !this.loaded.has(stream));
    return [
      ...this.followers.problems(),
      ...loading.map(({ stream }) => `The views of stream ${stream} are being loaded`),
    ];
  }

  async stop(): Promise<void> {
    this.stopListening();
    await this.followers.stop();
  }

  private streamOf(name: string): string {
    const stream = this.streamOfView.get(name);
    if (stream !== undefined) return stream;
    const names = this.context.catalog.definitions().views.map(({ definition }) => definition.name);
    throw new SeamlineError('not_found', `There is no view named ${JSON.stringify(name)}. ${suggest(name, names)}`);
  }

  private follow(): void {
    const { catalog, ports } = this.context;
    const { streams, views } = catalog.definitions();
    this.streamOfView = new Map([
      ...views.map(({ definition }) => [definition.name, definition.stream] as const),
      ...streams.map(({ name }) => [rejectsViewName(name), name] as const),
    ]);
    for (const { name, topic } of streams) {
      if (this.ends.get(name)?.topic !== topic) this.ends.set(name, new LogEnds(ports.log, topic));
    }
    this.followers.keep(streams.map(({ name }) => [name, () => this.startFollower(name)]));
    // Subscribers of a view that is gone learn so when they ask again.
    for (const listeners of this.listeners.values()) listeners.emit();
  }

  private startFollower(stream: string): Follower {
    const follower = new Follower(this.context, stream);
    this.loaded.delete(stream);
    follower.changes.add(() => {
      if (!this.loaded.has(stream) && this.isLoaded(follower)) this.loaded.add(stream);
      for (const name of follower.views.keys()) this.listeners.get(name)?.emit();
    });
    return follower;
  }

  private isLoaded(follower: Follower): boolean {
    const views = [...follower.views.values()];
    if (views.length === 0 || !this.refoldFirst) return views.length > 0;
    const settled = (view: ServedView): boolean =>
      view.held.broken.size > 0 || follower.reasonFor(view) !== 'repairing';
    return follower.heads !== null && follower.partitions.partitions.length > 0 && views.every(settled);
  }
}
