import type { Value } from '../shared/api.js';
import { SeamlineError } from '../shared/errors.js';

/** The parameters of `GET /views/:view`. */
export interface Query {
  /** By dimension, the value or values to keep. */
  where?: Record<string, Value | readonly Value[]>;
  /** Windows that start in `[from, to)`. */
  from?: string | Date;
  to?: string | Date;
  /** Windows that end after this long ago, such as `15m`. */
  last?: string;
  /** Rolls up to these dimensions; an empty list drops them all. */
  groupBy?: readonly string[];
  /** Rolls up to a longer window, such as `1h`; `all` drops the window. */
  window?: string;
  /** Columns, each with a leading `-` for falling order. */
  orderBy?: string | readonly string[];
  limit?: number;
  cursor?: string;
  /** Adds each row's `batch` and `speed` share. */
  layers?: boolean;
  /** From a post: first wait until its records are counted. */
  after?: string;
}

export function searchOf(query: Query | URLSearchParams): URLSearchParams {
  if (query instanceof URLSearchParams) return new URLSearchParams(query);
  const { where = {}, ...parameters } = query;
  const search = parametersOf(parameters);
  for (const [name, wanted] of Object.entries(where)) {
    const values = [wanted].flat();
    // Leaving it out would match every row, which is the opposite of what an empty list says.
    if (values.length === 0)
      throw new SeamlineError('invalid_query', `where.${name} is an empty list. Give it a value.`);
    for (const value of values) if (value !== undefined) search.append(`where.${name}`, String(value ?? ''));
  }
  return search;
}

/** Leaves out what is undefined. Lists are joined with commas. */
export function parametersOf(parameters: object): URLSearchParams {
  const given = Object.entries(parameters).filter(([, value]) => value !== undefined);
  return new URLSearchParams(
    given.map(([name, value]): [string, string] => [name, value instanceof Date ? value.toISOString() : String(value)]),
  );
}
