import type { Column, Row, Value, ViewDescription } from '../../src/shared/api.js';

/** Accepted values by dimension. The empty text stands for null, as it does in a query. */
export type Filters = ReadonlyMap<string, string[]>;

/** The rows of a view that the user is looking at. */
export interface Selection {
  view: ViewDescription;
  filters: Filters;
  /** `last`, `from` and `to`, as far as they are given. */
  range: [name: string, value: string][];
}

export const RANGE_PARAMETERS = ['last', 'from', 'to'];

export const filterParameter = (dimension: string): string => `where.${dimension}`;

export const dimensionsOf = (view: ViewDescription): string[] =>
  view.columns.filter(({ role }) => role === 'dimension').map(({ name }) => name);

export const isNumeric = ({ type }: Column): boolean => type !== 'text' && type !== 'time';

export const valueIn = (row: Row, column: string): Value => (row[column] ?? null) as Value;

export const filterValue = (row: Row, dimension: string): string => String(valueIn(row, dimension) ?? '');

/** Near enough for drawing. Text that the user reads comes from the exact value. */
export const amountIn = (row: Row, measure: string): number => Number(valueIn(row, measure) ?? 0);

export function selectionOf(view: ViewDescription, parameters = new URLSearchParams()): Selection {
  const filters = dimensionsOf(view)
    .map((dimension) => [dimension, parameters.getAll(filterParameter(dimension))] as const)
    .filter(([, values]) => values.length > 0);
  const range = [...parameters].filter(([name]) => view.window !== null && RANGE_PARAMETERS.includes(name));
  return { view, filters: new Map(filters), range };
}

/** Replaces the filters of some dimensions. No values means no filter. */
export function withFilters(selection: Selection, changes: Iterable<readonly [string, string[]]>): Selection {
  const filters = [...new Map([...selection.filters, ...changes])].filter(([, values]) => values.length > 0);
  return { ...selection, filters: new Map(filters) };
}

export interface QueryOptions {
  groupBy?: string[];
  /** Adds the windows together. */
  allTime?: boolean;
  from?: string;
  orderBy?: string;
  limit?: number;
  layers?: boolean;
  cursor?: string;
  format?: 'csv';
}

export function queryPath({ view, filters, range }: Selection, { allTime, ...options }: QueryOptions): string {
  const search = new URLSearchParams(range);
  for (const [dimension, values] of filters)
    for (const value of values) search.append(filterParameter(dimension), value);
  if (allTime && view.window) search.set('window', 'all');
  for (const [name, value] of Object.entries(options)) if (value !== undefined) search.set(name, String(value));
  return `views/${encodeURIComponent(view.name)}?${search}`;
}
