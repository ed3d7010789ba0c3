import type { FieldDefinition, StreamDefinition } from '../../shared/definitions.js';

export type PlainField = Extract<FieldDefinition, { kind: 'plain' }>;

export function plainFields(stream: StreamDefinition): PlainField[] {
  return stream.decoding.fields.filter((field) => field.kind === 'plain');
}

/** What `Order Date`, `order_date` and `ORDERDATE` have in common. */
export function looseName(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replaceAll(/[^\p{L}\p{N}]/gu, '');
}

/** The columns called `name`: exactly that if any is, and otherwise loosely. */
export function columnsNamed(header: readonly string[], name: string): number[] {
  const matching = (matches: (cell: string) => boolean): number[] =>
    header.flatMap((cell, column) => (matches(cell) ? [column] : []));
  const exact = matching((cell) => cell === name);
  const loose = looseName(name);
  return exact.length > 0 || loose === '' ? exact : matching((cell) => looseName(cell) === loose);
}

/** How many of `names` the row has among its cells. */
export function countNamed(cells: readonly string[], names: readonly string[]): number {
  const present = new Set(cells.map(looseName));
  present.delete('');
  return names.filter((name) => present.has(looseName(name))).length;
}

/** A row with more than half of the names is a header, not a coincidence. */
export function namesMost(cells: readonly string[], names: readonly string[]): boolean {
  return countNamed(cells, names) * 2 > names.length;
}
