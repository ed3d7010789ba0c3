import type { Column } from '../../shared/api.js';
import type { Dimension } from '../../shared/cells.js';
import { canonicalValue } from '../../shared/decode/index.js';
import { foldWord } from '../../shared/decode/words.js';
import type { Decoding, ViewDefinition } from '../../shared/definitions.js';
import { SeamlineError } from '../../shared/errors.js';
import { digestOf } from '../../shared/fingerprint.js';
import { LIMITS } from '../../shared/limits.js';
import { compileMeasures, type CompiledMeasures } from '../../shared/measures/index.js';
import { laterOf, type Position } from '../../shared/position.js';
import { orderedColumn, sortColumns, type SortColumn } from '../../shared/row-order.js';
import { suggest } from '../../shared/suggest.js';
import { QUERY_PARAMETERS, TIME_PARAMETERS } from './parameters.js';
import { parseTimeFrame, type TimeFrame } from './time-frame.js';
import { dimensionColumns, WINDOW_COLUMNS } from './shape.js';
import { decodeAfter, decodeCursor, notOurs, type Cursor } from './tokens.js';

export interface Query {
  measures: CompiledMeasures;
  /** For each of the view's dimensions, the values let through; null for all. */
  filters: (ReadonlySet<Dimension> | null)[];
  /** Which of the view's dimensions the rows keep. */
  kept: number[];
  /** Null for a view without a window. */
  time: TimeFrame | null;
  columns: Column[];
  order: SortColumn[];
  /** Ties a cursor to this definition and order. */
  digest: string;
  cursor: Cursor | null;
  limit: number;
  layers: boolean;
  /** No answer is given before the view has reached this. */
  waitFor: Position;
}

const invalid = (message: string): SeamlineError => new SeamlineError('invalid_query', message);

function holdsWords(fields: Decoding['fields'], name: string): boolean {
  const field = fields.find((candidate) => candidate.name === name);
  return field?.kind === 'words' || (field?.kind === 'copy' && field.map === null && holdsWords(fields, field.from));
}

function filterValue(view: ViewDefinition, { name, type }: Column, text: string): Dimension {
  const value = canonicalValue(
    type === 'count' ? 'integer' : type,
    holdsWords(view.decoding.fields, name) ? foldWord(text) : text,
  );
  if (value === undefined) throw invalid(`Dimension ${name} is of type ${type}, and ${JSON.stringify(text)} is not.`);
  return value;
}

function parseLimit(text: string | undefined): number {
  if (text === undefined) return LIMITS.defaultRows;
  if (/^\d+$/.test(text) && Number(text) <= LIMITS.rows) return Number(text);
  throw invalid(`limit must be a whole number from 0 to ${LIMITS.rows}. Follow "next" with cursor for more rows.`);
}

function parseLayers(text = 'false'): boolean {
  if (text !== 'true' && text !== 'false') throw invalid('layers must be true or false.');
  return text === 'true';
}

function parseGroupBy({ groupBy }: ViewDefinition, text: string | undefined): number[] {
  const names = text === undefined ? groupBy : text === '' ? [] : new Set(text.split(','));
  return [...names].map((name) => {
    if (groupBy.includes(name)) return groupBy.indexOf(name);
    throw invalid(`groupBy names ${JSON.stringify(name)}, which is not a dimension. ${suggest(name, groupBy)}`);
  });
}

function parseOrder(columns: readonly Column[], text: string | undefined): SortColumn[] {
  const wrong = text?.split(',').find((term) => orderedColumn(columns, term) === undefined);
  if (wrong === undefined) return sortColumns(columns, text ?? null);
  const names = columns.map(({ name }) => name);
  throw invalid(
    `orderBy names ${JSON.stringify(wrong)}, which is not a column. ${suggest(wrong.replace(/^-/, ''), names)}`,
  );
}

function parseCursor(text: string | undefined, digest: string, order: readonly SortColumn[]): Cursor | null {
  if (text === undefined) return null;
  const cursor = decodeCursor(text);
  if (cursor.digest !== digest) {
    throw invalid(
      'This cursor belongs to another query, or the view has been edited since. Start from the first page.',
    );
  }
  const fits = ({ column }: SortColumn, index: number): boolean => {
    const value = cursor.last[index];
    if (value === null) return true;
    if (column.type === 'count' || column.role === 'window') return typeof value === 'number';
    return typeof value === 'string' && canonicalValue(column.type, value) !== undefined;
  };
  if (cursor.last.length !== order.length || !order.every(fits)) throw notOurs('cursor');
  return cursor;
}

function parseAfter({ stream }: ViewDefinition, tokens: readonly string[]): Position {
  return tokens.map(decodeAfter).reduce((position, after) => {
    if (after.stream === stream) return laterOf(position, after.position);
    throw invalid(`This after is from stream ${after.stream}, and the view reads stream ${stream}.`);
  }, {});
}

export function parseQuery(view: ViewDefinition, search: string): Query {
  const dimensions = dimensionColumns(view);
  const filters: (Set<Dimension> | null)[] = dimensions.map(() => null);
  const parameters = new URLSearchParams(search);
  const options = new Map<string, string>();
  for (const [parameter, text] of parameters) {
    if (QUERY_PARAMETERS.has(parameter)) {
      if (options.has(parameter) && parameter !== 'after') throw invalid(`${parameter} is given twice.`);
      options.set(parameter, text);
      continue;
    }
    const index = view.groupBy.indexOf(parameter.replace(/^where\./, ''));
    const column = dimensions[index];
    if (column === undefined) {
      const hint = suggest(parameter.replace(/^where\./, ''), [...view.groupBy, ...QUERY_PARAMETERS]);
      throw invalid(`${JSON.stringify(parameter)} is neither a dimension of this view nor a parameter. ${hint}`);
    }
    (filters[index] ??= new Set()).add(filterValue(view, column, text));
  }

  const misplaced = view.window === null ? TIME_PARAMETERS.find((name) => options.has(name)) : undefined;
  if (misplaced !== undefined) {
    const hint = view.groupBy.includes(misplaced) ? ` To filter the dimension, write where.${misplaced}.` : '';
    throw invalid(`${misplaced} applies to views with a window, and this one has none.${hint}`);
  }
  const time = view.window && parseTimeFrame(view.window, options);
  const kept = parseGroupBy(view, options.get('groupBy'));
  const measures = compileMeasures(view);
  const columns = [
    ...(time?.rows ? WINDOW_COLUMNS : []),
    ...kept.map((index) => dimensions[index] as Column),
    ...measures.columns,
  ];
  const order = parseOrder(columns, options.get('orderBy'));
  const digest = digestOf([view.fingerprint, kept, options.get('window'), options.get('orderBy')]);
  const cursor = parseCursor(options.get('cursor'), digest, order);
  const waitFor = laterOf(parseAfter(view, parameters.getAll('after')), cursor?.position ?? {});
  const limit = parseLimit(options.get('limit'));
  return {
    measures,
    filters,
    kept,
    time,
    columns,
    order,
    digest,
    cursor,
    limit,
    layers: parseLayers(options.get('layers')),
    waitFor,
  };
}
