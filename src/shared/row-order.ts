import type { Column, Row, Value } from './api.js';
import { compareDecimals } from './decimal.js';

export interface SortColumn {
  column: Column;
  compare(left: Value, right: Value): number;
}

function ascending({ type }: Column): SortColumn['compare'] {
  const numeric = type === 'decimal' || type === 'integer';
  return (left, right) => {
    if (left === right) return 0;
    if (left === null || right === null) return left === null ? -1 : 1;
    if (numeric) return compareDecimals(String(left), String(right));
    return left < right ? -1 : 1;
  };
}

/** The columns that `orderBy` names, then those that identify a row, so that no two rows tie. Null is the least value. */
export function sortColumns(columns: readonly Column[], orderBy: string | null): SortColumn[] {
  const named = (orderBy?.split(',') ?? []).flatMap((term): SortColumn[] => {
    const column = orderedColumn(columns, term);
    if (column === undefined) return [];
    const compare = ascending(column);
    return [{ column, compare: column.name === term ? compare : (left, right) => compare(right, left) }];
  });
  const identity = columns.filter(({ role }) => role !== 'measure');
  return [...named, ...identity.map((column) => ({ column, compare: ascending(column) }))];
}

/** The column that one term of `orderBy` names. */
export function orderedColumn(columns: readonly Column[], term: string): Column | undefined {
  return columns.find(({ name }) => name === term) ?? columns.find(({ name }) => `-${name}` === term);
}

/** The order in which a query gives its rows. */
export function compareRows(columns: readonly Column[], orderBy: string | null): (left: Row, right: Row) => number {
  const order = sortColumns(columns, orderBy);
  return (left, right) => {
    for (const { column, compare } of order) {
      const result = compare(left[column.name] as Value, right[column.name] as Value);
      if (result !== 0) return result;
    }
    return 0;
  };
}

export function rowId(columns: readonly Column[], row: Row): string {
  return JSON.stringify(columns.filter(({ role }) => role !== 'measure').map(({ name }) => row[name]));
}
