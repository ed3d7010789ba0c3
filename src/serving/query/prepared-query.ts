import type { Answer, Standing } from '../../shared/api.js';
import type { ViewDefinition } from '../../shared/definitions.js';
import type { PageCache } from '../views/page-cache.js';
import type { RunningTotals } from '../views/running-totals.js';
import { execute, type Result } from './execute.js';
import { parseQuery, type Query } from './parse-query.js';
import { timeBounds } from './time-frame.js';
import { encodeCursor } from './tokens.js';

/** A query on one definition, with its last answer for as long as that holds. */
export class PreparedQuery {
  readonly query: Query;
  readonly fingerprint: string;
  // Weak, so that a query nobody repeats does not keep replaced totals in memory.
  private readonly results = new WeakMap<RunningTotals, { stamp: string; result: Promise<Result> }>();
  private last: { result: Promise<Result>; standing: Standing; answer: Promise<Answer> } | null = null;

  constructor(
    private readonly name: string,
    definition: ViewDefinition,
    search: string,
    private readonly resources: { cache: PageCache; maxGroups: number },
  ) {
    this.query = parseQuery(definition, search);
    this.fingerprint = definition.fingerprint;
  }

  /** `standing` must be that of `totals` at this moment. */
  answer(totals: RunningTotals, standing: Standing): Promise<Answer> {
    const result = this.resultOf(totals);
    if (this.last?.result !== result || this.last.standing !== standing) {
      this.last = { result, standing, answer: result.then((found) => this.assemble(found, totals, standing)) };
    }
    return this.last.answer;
  }

  private resultOf(totals: RunningTotals): Promise<Result> {
    const { time } = this.query;
    const bounds = time && timeBounds(time, totals.horizon, Date.now());
    const stamp = `${totals.version} ${bounds?.from}`;
    const known = this.results.get(totals);
    if (known?.stamp === stamp) return known.result;
    const result = execute(this.query, bounds, totals, this.resources);
    this.results.set(totals, { stamp, result });
    result.catch(() => this.results.delete(totals));
    return result;
  }

  private assemble({ rows, totals, last }: Result, { generation }: RunningTotals, standing: Standing): Answer {
    const { columns, digest } = this.query;
    return {
      view: this.name,
      rows,
      totals,
      ...standing,
      batch: generation && { position: generation.cut, publishedAt: generation.publishedAt },
      ...(last && { next: encodeCursor({ digest, position: standing.position, last }) }),
      columns,
      fingerprint: this.fingerprint,
    };
  }
}
