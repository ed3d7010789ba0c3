// Rows as they pass between threads:  start end line flags count (cell start, cell end, cell kind)…
import type { Row } from './row.js';

const HEAD = 5;
const PER_CELL = 3;
const FLAG = { multiline: 1, plain: 2, blank: 4, fault: 8 } as const;

export interface PackedRows {
  /** In shared memory. */
  numbers: Int32Array;
  length: number;
  /** Those of the rows that have one, in order. */
  faults: string[];
}

export function noRows(): PackedRows {
  return { numbers: new Int32Array(new SharedArrayBuffer(0)), length: 0, faults: [] };
}

/** HOT PATH. `firstLine` is taken from the row's line, which may not fit in 32 bits. */
export function packRow(row: Row, firstLine: number, packed: PackedRows): void {
  const { count, starts, ends, kinds, fault } = row;
  let at = packed.length;
  packed.length += HEAD + PER_CELL * count;
  if (packed.length > packed.numbers.length) grow(packed);
  const { numbers } = packed;
  numbers[at++] = row.start;
  numbers[at++] = row.end;
  numbers[at++] = row.line - firstLine;
  numbers[at++] =
    (row.multiline ? FLAG.multiline : 0) |
    (row.plain ? FLAG.plain : 0) |
    (row.blank ? FLAG.blank : 0) |
    (fault === null ? 0 : FLAG.fault);
  numbers[at++] = count;
  for (let column = 0; column < count; column++) {
    numbers[at++] = starts[column]!;
    numbers[at++] = ends[column]!;
    numbers[at++] = kinds[column]!;
  }
  if (fault !== null) packed.faults.push(fault);
}

/** HOT PATH. Fills `row`, whose bytes are set, with each in turn. */
export function unpackRows(packed: PackedRows, firstLine: number, row: Row, visit: (row: Row) => void): void {
  const { numbers, length, faults } = packed;
  for (let at = 0, faultsSeen = 0; at < length;) {
    row.start = numbers[at++]!;
    row.end = numbers[at++]!;
    row.line = firstLine + numbers[at++]!;
    const flags = numbers[at++]!;
    row.multiline = (flags & FLAG.multiline) !== 0;
    row.plain = (flags & FLAG.plain) !== 0;
    row.blank = (flags & FLAG.blank) !== 0;
    row.fault = flags & FLAG.fault ? faults[faultsSeen++]! : null;
    const count = (row.count = numbers[at++]!);
    if (count > row.starts.length) row.set(count - 1, 0, 0, 0);
    const { starts, ends, kinds } = row;
    for (let column = 0; column < count; column++) {
      starts[column] = numbers[at++]!;
      ends[column] = numbers[at++]!;
      kinds[column] = numbers[at++]!;
    }
    visit(row);
  }
}

function grow(packed: PackedRows): void {
  const larger = new Int32Array(new SharedArrayBuffer(2 * packed.length * Int32Array.BYTES_PER_ELEMENT));
  larger.set(packed.numbers);
  packed.numbers = larger;
}
