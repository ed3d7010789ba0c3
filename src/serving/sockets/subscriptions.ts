import { SeamlineError } from '../../shared/errors.js';
import type { Logger, Queries } from '../../shared/services.js';
import { noSuchPath, splitUrl } from '../http/paths.js';
import type { QueryTarget, QueryUrls } from '../http/query-urls.js';
import { LiveQuery, snapshotOf } from './live-query.js';
import { Pacer } from './pacer.js';
import type { Peer } from './peer.js';

/** The live queries, one for each distinct URL. */
export class Subscriptions {
  private readonly live = new Map<string, LiveQuery>();
  private readonly pacer = new Pacer();

  constructor(
    private readonly queries: Queries,
    private readonly urls: QueryUrls,
    private readonly logger: Logger,
  ) {}

  /** Throws what a GET of the URL would. */
  async check(url: string): Promise<void> {
    const { view, search } = this.targetOf(url);
    snapshotOf(await this.queries.answer(view, search));
  }

  add(url: string, peer: Peer): void {
    let query = this.live.get(url);
    if (!query) {
      const { queries, pacer, logger } = this;
      const onEnd = (): void => void this.live.delete(url);
      query = new LiveQuery({ target: () => this.targetOf(url), queries, pacer, logger, onEnd });
      this.live.set(url, query);
    }
    query.add(peer);
  }

  beat(): void {
    for (const query of this.live.values()) query.beat();
  }

  private targetOf(url: string): QueryTarget {
    const target = this.urls.resolve(url);
    if (!target) throw noSuchPath(splitUrl(url)[0]);
    if (target.format === 'json') return target;
    throw new SeamlineError('invalid_query', 'A subscription sends JSON. Leave out format=csv.');
  }
}
