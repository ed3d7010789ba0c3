import type { Measures, Row, Value } from '../../shared/api.js';
import { weightOf, type Cell, type Combine, type Dimension } from '../../shared/cells.js';
import { SeamlineError } from '../../shared/errors.js';
import type { Query } from './parse-query.js';

/** A row before it is presented. */
export interface Group {
  start: number | null;
  dimensions: readonly Dimension[];
  batch: Cell | null;
  speed: Cell | null;
}

interface Ranked {
  group: Group;
  rank: Value[];
}

export function eitherOrBoth(left: Cell | null, right: Cell | null, combine: Combine): Cell | null {
  return left === null || right === null ? (left ?? right) : combine(left, right);
}

export function tooManyGroups(limit: number): SeamlineError {
  const fix = 'Narrow it with from, to, a filter or a lower limit.';
  return new SeamlineError(
    'limit',
    `This query holds more than ${limit} groups at once, with large ones counting for more. ${fix}`,
  );
}

const weightOfGroup = ({ dimensions, batch, speed }: Group): number => weightOf('', [dimensions, batch, speed]);

/** Fills a copy of a template, so that a column named `__proto__` is a column like any other. */
function objectMaker(names: readonly string[]): (values: readonly Value[]) => Measures {
  const template: Measures = Object.fromEntries(names.map((name) => [name, null]));
  return (values) => {
    const object = { ...template };
    for (let i = 0; i < names.length; i++) object[names[i] as string] = values[i] as Value;
    return object;
  };
}

/** Keeps the first rows after a query's cursor, holding no more than twice its limit however many are offered. */
export class RowPicker {
  private readonly rankers: ((group: Group) => Value)[];
  private picked: Ranked[] = [];
  /** Rows from this rank on are known not to be among the first. */
  private cutOff: Value[] | null = null;

  private weight = 0;

  constructor(
    private readonly query: Query,
    private readonly maxGroups: number,
  ) {
    const dimensions = query.columns.filter(({ role }) => role === 'dimension');
    this.rankers = query.order.map(({ column }) => {
      // Windows end in the order in which they start.
      if (column.role === 'window') return (group) => group.start;
      const index = (column.role === 'dimension' ? dimensions : query.measures.columns).indexOf(column);
      if (column.role === 'dimension') return (group) => group.dimensions[index] as Value;
      return (group) => this.measuresOf(group)[index] as Value;
    });
  }

  offer(group: Group): void {
    const { cursor, limit } = this.query;
    const rank = this.rankers.map((ranker) => ranker(group));
    if (cursor !== null && this.compare(rank, cursor.last) <= 0) return;
    if (this.cutOff !== null && this.compare(rank, this.cutOff) >= 0) return;
    this.weight += weightOfGroup(group);
    if (this.picked.push({ group, rank }) <= 2 * limit + 16 && this.weight <= 2 * this.maxGroups) return;
    this.cut();
    this.weight = this.picked.reduce((sum, picked) => sum + weightOfGroup(picked.group), 0);
    if (this.weight > this.maxGroups) throw tooManyGroups(this.maxGroups);
  }

  /** `last` is the rank to go on from, if rows remain. */
  finish(): { rows: Row[]; last: Value[] | null } {
    this.cut();
    const { columns, measures, time, layers } = this.query;
    const rowOf = objectMaker(columns.map(({ name }) => name));
    const shareOf = objectMaker(measures.columns.map(({ name }) => name));
    const windows = new Map<number, Value[]>();
    const windowOf = (start: number): Value[] => {
      const window =
        windows.get(start) ?? [start, time?.rows?.endOf(start) ?? start].map((ms) => new Date(ms).toISOString());
      windows.set(start, window);
      return window;
    };
    const rows = this.picked.map(({ group }): Row => {
      const { start, dimensions, batch, speed } = group;
      const row: Row = rowOf([...(start === null ? [] : windowOf(start)), ...dimensions, ...this.measuresOf(group)]);
      if (!layers) return row;
      return {
        ...row,
        batch: batch && shareOf(measures.present(batch)),
        speed: speed && shareOf(measures.present(speed)),
      };
    });
    return { rows, last: this.cutOff === null ? null : (this.picked.at(-1)?.rank ?? null) };
  }

  present(cell: Cell | null): Measures {
    const { measures } = this.query;
    return objectMaker(measures.columns.map(({ name }) => name))(measures.present(cell));
  }

  private measuresOf({ batch, speed }: Group): Value[] {
    const { measures } = this.query;
    return measures.present(eitherOrBoth(batch, speed, measures.combine));
  }

  private cut(): void {
    this.picked.sort((left, right) => this.compare(left.rank, right.rank));
    this.cutOff = this.picked[this.query.limit]?.rank ?? this.cutOff;
    this.picked = this.picked.slice(0, this.query.limit);
  }

  private compare(left: readonly Value[], right: readonly Value[]): number {
    const { order } = this.query;
    for (let i = 0; i < order.length; i++) {
      const result = order[i]?.compare(left[i] as Value, right[i] as Value);
      if (result) return result;
    }
    return 0;
  }
}
