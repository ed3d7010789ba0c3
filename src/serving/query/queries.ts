import { LRUCache } from 'lru-cache';
import type { Answer, RejectSummary, ViewDescription } from '../../shared/api.js';
import { dimensionsOfKey, type Cell } from '../../shared/cells.js';
import type { Context } from '../../shared/context.js';
import { SeamlineError } from '../../shared/errors.js';
import { rejectsViewName } from '../../shared/fingerprint.js';
import { compileMeasures } from '../../shared/measures/index.js';
import { samplesOf } from '../../shared/measures/samples.js';
import type { Appended } from '../../shared/ports/log.js';
import { CorruptPage } from '../../shared/page.js';
import { reaches } from '../../shared/position.js';
import type { Queries } from '../../shared/services.js';
import { idFor } from '../../shared/state/partitions.js';
import { runAsker } from '../../shared/state/run-asker.js';
import type { PageCache } from '../views/page-cache.js';
import type { Found, ServedViews } from '../views/served-views.js';
import { PreparedQuery } from './prepared-query.js';
import { eitherOrBoth } from './row-picker.js';
import { scanFrozen } from './scan.js';
import { describeView } from './shape.js';
import { encodeAfter } from './tokens.js';

const AFTER_MS = 10_000;
const CACHED_QUERIES = 2000;
const CACHED_ROWS = 250_000;

export class ViewQueries implements Queries {
  private readonly prepared = new LRUCache<string, PreparedQuery>({
    max: CACHED_QUERIES,
    maxSize: CACHED_ROWS,
    sizeCalculation: ({ query }) => query.limit + 1,
  });

  constructor(
    private readonly context: Context,
    private readonly served: ServedViews,
    private readonly cache: PageCache,
  ) {}

  views(): ViewDescription[] {
    return this.context.catalog
      .definitions()
      .views.map((view) => describeView(view, (this.served.peek(view.definition.name)?.view.held ?? view).definition));
  }

  async answer(name: string, search: string): Promise<Answer> {
    let found = this.served.peek(name) ?? (await this.served.find(name));
    const logEnds = this.served.logEnds(found.follower.stream).refresh();
    if (logEnds !== null) await logEnds;
    let prepared = this.prepare(found, search);
    for (const deadline = Date.now() + AFTER_MS; !reaches(found.view.held.position, prepared.query.waitFor);) {
      if (Date.now() >= deadline) throw this.notCounted(found);
      await found.follower.changes.next(deadline - Date.now());
      found = await this.served.find(name);
      prepared = this.prepare(found, search);
    }
    const { held } = found.view;
    try {
      return await prepared.answer(held, this.served.standing(found));
    } catch (error) {
      if (!(error instanceof CorruptPage)) throw error;
      if (found.view.held !== held) return this.answer(name, search);
      throw await this.pageLost(found, error);
    }
  }

  onChange(view: string, listener: () => void): () => void {
    return this.served.onChange(view, listener);
  }

  async rejects(stream: string): Promise<RejectSummary> {
    const found = await this.served.find(rejectsViewName(this.context.catalog.stream(stream).name));
    const { held } = found.view;
    const { combine, present } = compileMeasures(held.definition);
    const reasons: RejectSummary['reasons'] = [];
    try {
      await scanFrozen(this.cache, held.freeze([{ low: '', high: null }]), (key, batch, speed) => {
        const cell = eitherOrBoth(batch, speed, combine) as Cell;
        const reason = dimensionsOfKey(key, false)[0] ?? '';
        reasons.push({ reason, count: Number(present(cell)[0]), samples: samplesOf(cell[1] ?? null) });
      });
    } catch (error) {
      throw error instanceof CorruptPage ? await this.pageLost(found, error) : error;
    }
    reasons.sort((left, right) => right.count - left.count || (left.reason < right.reason ? -1 : 1));
    return { count: reasons.reduce((sum, { count }) => sum + count, 0), reasons };
  }

  afterToken(stream: string, appended: Appended): string {
    const list = this.context.state.stream(stream).partitions.value;
    const ends = Object.entries(appended).map(
      ([logPartition, end]) => [idFor(list, Number(logPartition)), end] as const,
    );
    return encodeAfter({ stream, position: Object.fromEntries(ends) });
  }

  private prepare({ view }: Found, search: string): PreparedQuery {
    const { definition } = view.held;
    const key = `${view.wanted.name}?${search}`;
    const known = this.prepared.get(key);
    if (known?.fingerprint === definition.fingerprint) return known;
    const resources = { cache: this.cache, maxGroups: this.context.tuning.cellsInMemory };
    const prepared = new PreparedQuery(view.wanted.name, definition, search, resources);
    this.prepared.set(key, prepared);
    return prepared;
  }

  private notCounted({ view, follower }: Found): SeamlineError {
    const reason = follower.reasonFor(view);
    const why = reason === null ? 'the speed layer is behind or not running' : `the view is not complete (${reason})`;
    return new SeamlineError(
      'not_counted_yet',
      `Those records are safe, but not counted after 10 s: ${why}. Ask again.`,
    );
  }

  /** A page that the newest generation lists comes back only with a full run. */
  private async pageLost({ view, follower }: Found, cause: CorruptPage): Promise<SeamlineError> {
    if (view.isOverLimit) {
      const fix = 'Edit it so that it has fewer or smaller groups.';
      return new SeamlineError(
        'limit',
        `View ${view.wanted.name} is too large to publish, and its last pages are gone. ${fix}`,
      );
    }
    const { generation, runs } = this.context.state.stream(follower.stream);
    const newest = await generation.refresh().catch(() => null);
    const listed = newest?.views.some(({ pages }) => pages.some(({ id }) => id === cause.id));
    if (listed) {
      this.context.logger.error({ view: view.wanted.name, error: cause.message }, 'Asking for a full run');
      runAsker(runs)('repair', { full: true });
    }
    return new SeamlineError('unavailable', `${cause.message} The view is being rebuilt; try again shortly.`, {
      cause,
    });
  }
}
