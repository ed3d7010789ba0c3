import type { StreamDefinition } from '../../shared/definitions.js';
import { SeamlineError } from '../../shared/errors.js';
import { suggest } from '../../shared/suggest.js';
import type { Expected } from '../file/delimiter.js';
import type { Layout } from '../file/layout.js';
import type { Note } from '../file/options.js';
import { fileProblem } from '../file/source.js';
import { columnsNamed, looseName, plainFields, type PlainField } from '../rows/names.js';
import { quoted } from '../rows/row.js';
import { clockColumnFor, holdsClocks, holdsDates, splitTimes } from './split-time.js';

/** `--map`: by field, a column's name or number, two of them as `date+clock`, or nothing. */
export type ColumnMap = ReadonlyMap<string, string>;

/** Where a field's value is in a row. A column of -1 is none. */
export interface Placement {
  field: PlainField;
  column: number;
  /** The column with the time of day, where that stands apart from the date. */
  clock: number;
}

/** `init` calls a column that has no usable name `column3`, and such a field is found by its number. */
export function numberedName(column: number, header: readonly string[]): string {
  let number = `${column + 1}`;
  while (columnsNamed(header, `column${number}`).length > 0) number = `0${number}`;
  return `column${number}`;
}

const NUMBERED = /^column0*([1-9]\d*)$/;

export function expectedOf(stream: StreamDefinition, map: ColumnMap): Expected {
  const fields = plainFields(stream).map((field) => field.name);
  for (const name of map.keys()) {
    if (fields.includes(name)) continue;
    const message = `--map: ${quoted(name)} is not a field that ${stream.name} reads. Write FIELD=COLUMN.`;
    throw new SeamlineError('invalid_usage', `${message} ${suggest(name, fields)}`);
  }
  const names = fields.flatMap((name) => (/^\d*$/.test(map.get(name) ?? '-') ? [] : (map.get(name) ?? name)));
  return { names: names.filter((name) => !NUMBERED.test(name)), fields: fields.length };
}

/** Finds each plain field's column. For JSON objects it adds to `layout.paths` the keys that the sample lacks. */
export function placeFields(stream: StreamDefinition, layout: Layout, map: ColumnMap, note: Note): Placement[] {
  const fields = plainFields(stream);
  const placed = new Map<PlainField, Placement>();
  const taken = (): number[] => [...placed.values()].flatMap(({ column, clock }) => [column, clock]);
  const place = (field: PlainField, [column, clock = -1]: number[]): void => {
    if (column !== undefined) placed.set(field, { field, column, clock });
  };
  const unplaced = (): PlainField[] => fields.filter((field) => !placed.has(field));

  for (const field of fields) if (map.has(field.name)) place(field, mappedColumns(field, map.get(field.name)!, layout));
  for (const field of unplaced()) place(field, numberedColumn(field, fields, layout));
  for (const field of unplaced()) place(field, namedColumn(field, layout, taken()));
  if (layout.header === null && unplaced().length > 0) {
    const inOrder = columnsInOrder(fields, layout);
    for (const [index, field] of fields.entries()) if (!placed.has(field)) place(field, inOrder[index] ?? []);
  }
  const [timeless, ...others] = unplaced().filter((field) => field.type === 'time');
  const pairs = splitTimes(layout).filter((pair) => !pair.some((column) => taken().includes(column)));
  if (timeless && others.length === 0 && pairs.length === 1 && layout.header) place(timeless, pairs[0]!);

  if (layout.paths && stream.decoding.format.kind === 'json' && placed.size > 0) {
    for (const field of unplaced()) place(field, [layout.paths.push(field.path) - 1]);
  }
  if (unplaced().length > 0) throw missing(stream, unplaced(), layout, taken());

  return fields.map((field) => {
    const placement = placed.get(field)!;
    if (field.type === 'time' && placement.clock < 0) joinClock(placement, layout, taken());
    const { column, clock } = placement;
    if (clock >= 0) note(`${field.name} joins the columns ${labelOf(layout, column)} and ${labelOf(layout, clock)}.`);
    return placement;
  });
}

/** A column as a message names it. */
export function labelOf(layout: Layout, column: number): string {
  const name = layout.paths?.[column]?.join('.') ?? layout.header?.[column];
  return name ? quoted(name) : `${column + 1}`;
}

function mappedColumns(field: PlainField, written: string, layout: Layout): number[] {
  if (written === '') return [-1];
  const header = layout.header ?? [];
  const find = (name: string): number => {
    const [column, ...others] = columnsNamed(header, name);
    if (others.length > 0) throw fileProblem(`Several columns are called ${quoted(name)}. Give --map a number.`);
    if (column !== undefined) return column;
    if (/^[1-9]\d*$/.test(name) && Number(name) <= layout.width) return Number(name) - 1;
    const fix = layout.header ? suggest(name, header) : `It has no header, so give a number from 1 to ${layout.width}.`;
    throw new SeamlineError('invalid_usage', `--map ${field.name}: the file has no column ${quoted(name)}. ${fix}`);
  };
  const parts = field.type === 'time' && !header.includes(written) ? written.split('+', 2) : [written];
  return parts.map((part) => find(part.trim()));
}

function numberedColumn(field: PlainField, fields: PlainField[], { header, paths, width }: Layout): number[] {
  const column = Number(NUMBERED.exec(field.name)?.[1]) - 1;
  if (!(column >= 0) || paths || columnsNamed(header ?? [], field.name).length > 0) return [];
  if (header === null || fields.every(({ name }) => NUMBERED.test(name))) return column < width ? [column] : [];
  // Beside named fields it stands for a column without a name of its own, which may have moved.
  const names = header.map(looseName);
  const nameless = names.flatMap((name, at) => (name === '' || names.indexOf(name) < at ? [at] : []));
  return nameless.includes(column) ? [column] : nameless.length === 1 ? nameless : [];
}

function namedColumn(field: PlainField, layout: Layout, taken: number[]): number[] {
  const { header, paths } = layout;
  const exact = paths?.findIndex((path) => JSON.stringify(path) === JSON.stringify(field.path)) ?? -1;
  if (exact >= 0) return [exact];
  const byPath = columnsNamed(header ?? [], field.path.join('.'));
  const found = byPath.length > 0 ? byPath : columnsNamed(header ?? [], field.name);
  const free = found.length > 1 ? found.filter((column) => !taken.includes(column)) : found;
  if (free.length <= 1) return free;
  const answers = free.map((column) => `--map ${field.name}=${column + 1}`).join(' or ');
  throw fileProblem(`Several columns are called ${field.name}. Give ${answers}.`);
}

/** Without a header the columns are the fields in order, if there are as many. */
function columnsInOrder(fields: PlainField[], layout: Layout): number[][] {
  const all = Array.from({ length: layout.width }, (_, column) => [column]);
  if (layout.width === fields.length) return all;
  const pairs = splitTimes(layout);
  const joined = all
    .filter(([column]) => !pairs.some(([, clock]) => clock === column))
    .map((single) => pairs.find(([date]) => date === single[0]) ?? single);
  return joined.length === fields.length ? joined : [];
}

/** A field named after either half of a split time gets both. */
function joinClock(placement: Placement, layout: Layout, taken: number[]): void {
  const { column } = placement;
  if (holdsDates(layout, column)) {
    const clock = clockColumnFor(layout, column);
    if (!taken.includes(clock)) placement.clock = clock;
  } else if (holdsClocks(layout, column)) {
    const date = splitTimes(layout).find(([, clock]) => clock === column)?.[0];
    if (date !== undefined) Object.assign(placement, { column: date, clock: column });
  }
}

function missing(stream: StreamDefinition, fields: PlainField[], layout: Layout, taken: number[]): SeamlineError {
  const names = fields.map((field) => field.name);
  if (layout.header === null) {
    const example = plainFields(stream).map((field, index) => `${field.name}=${index < layout.width ? index + 1 : ''}`);
    return fileProblem(
      `It has ${layout.width} columns and no header, and the stream ${stream.name} has ${example.length} fields. ` +
        `Say which is which, as in --map ${example.join(',')}. If its first row is a header, give --header.`,
    );
  }
  const spare = layout.header.flatMap((name, column) => (taken.includes(column) ? [] : [name || `${column + 1}`]));
  const example = names.map((name, index) => `${name}=${spare.length === names.length ? spare[index] : 'COLUMN'}`);
  const data = layout.paths ? '' : ' If the first row is data, give --no-header.';
  return fileProblem(
    `It has no column for the field${names.length > 1 ? 's' : ''} ${names.join(', ')} of the stream ${stream.name}` +
      `${spare.length > 0 ? ` (unused: ${spare.map(quoted).join(', ')})` : ''}. ` +
      `Give --map "${example.join(',')}"; with nothing after its = a field stays empty.${data}`,
  );
}
