import { CELL, csvCell, type Row } from '../rows/row.js';
import { REWRITE } from '../values/typed-column.js';
import type { ByteSink } from './byte-sink.js';
import type { FieldReader } from './field-reader.js';

const PLAIN = 0;
const NEEDS_QUOTES = 1;
const NEEDS_A_LOOK = 2;

/**
 * What each byte asks of a text cell. A closer look goes to controls, quotes, and the first bytes of the UTF-8
 * sequences that `tidy` may change: odd spaces, combining marks, and scripts that compose.
 */
const ASKS = new Uint8Array(256).map((_, byte) => {
  if (byte === 0x2c) return NEEDS_QUOTES;
  const untidy = [0xc2, 0xcc, 0xcd, 0xce, 0xd6, 0xd9, 0xe0, 0xe1, 0xe2, 0xe3, 0xef, 0xf0].includes(byte);
  return byte < 0x20 || byte === 0x22 || untidy ? NEEDS_A_LOOK : PLAIN;
});

/** HOT PATH. Writes a row as one CSV record. A cell that needs no rewriting is copied, and never becomes a string. */
export function writeCsvRecord(row: Row, readers: readonly FieldReader[], out: ByteSink): void {
  const first = out.length;
  for (let index = 0; index < readers.length; index++) {
    const reader = readers[index]!;
    const { column, typed } = reader;
    if (index > 0) out.putByte(0x2c);
    if (row.isEmpty(column)) continue;
    if (typed === null) {
      if (row.kinds[column] === CELL.plain && copyText(row, column, out)) continue;
    } else if (reader.clock < 0) {
      const end = typed.verbatimEnd(row, column);
      if (end !== REWRITE) {
        out.putRange(row.bytes, row.starts[column]!, end);
        continue;
      }
    }
    const text = reader.read(row);
    out.putText(typed === null ? csvCell(text) : text);
  }
  // An empty record would be a blank line, which is not counted.
  if (out.length === first) out.putText('""');
}

function copyText(row: Row, column: number, out: ByteSink): boolean {
  const source = row.bytes;
  const start = row.starts[column]!;
  const end = row.ends[column]!;
  const target = out.reserve(end - start);
  const asks = ASKS;
  let asked = 0;
  let to = out.length;
  for (let from = start; from < end; from++) {
    const byte = source[from]!;
    asked |= asks[byte]!;
    target[to++] = byte;
  }
  // A JSON string may still have its padding.
  if (asked >= NEEDS_A_LOOK || source[start] === 0x20 || source[end - 1] === 0x20) return false;
  if (asked === PLAIN) {
    out.length = to;
  } else {
    out.putByte(0x22);
    out.putRange(source, start, end);
    out.putByte(0x22);
  }
  return true;
}
