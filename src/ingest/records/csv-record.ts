import { CELL, csvCell, type Row } from '../rows/row.js';
import { ASKS, ASKS_A_LOOK, ASKS_NOTHING } from '../rows/text-bytes.js';
import { copyIso } from '../values/iso-bytes.js';
import { REWRITE } from '../values/typed-column.js';
import type { ByteSink } from '../../shared/records/byte-sink.js';
import type { FieldReader } from './field-reader.js';

/** HOT PATH. Writes rows as CSV records. What needs no rewriting is copied, and never becomes a string. */
export class CsvRecordWriter {
  private readonly typed: FieldReader[];
  /** Whether the file's columns are the record's. */
  private readonly sameColumns: boolean;

  constructor(
    private readonly readers: readonly FieldReader[],
    delimiter: string | null,
  ) {
    this.typed = readers.filter((reader) => reader.typed !== null);
    this.sameColumns = delimiter === ',' && readers.every(({ column, clock }, index) => column === index && clock < 0);
  }

  write(row: Row, out: ByteSink): void {
    if (this.isRecord(row)) out.putRange(row.bytes, row.start, row.end);
    else writeCells(row, this.readers, out);
  }

  /** A field's value as the record has it. */
  textOf(reader: FieldReader, row: Row): string {
    return reader.read(row);
  }

  private isRecord(row: Row): boolean {
    if (!row.plain || !this.sameColumns || row.count !== this.readers.length) return false;
    for (const { typed, column } of this.typed) {
      if (!row.isEmpty(column) && typed!.verbatimEnd(row, column) !== row.ends[column]) return false;
    }
    return true;
  }
}

function writeCells(row: Row, readers: readonly FieldReader[], out: ByteSink): void {
  const first = out.length;
  for (let index = 0; index < readers.length; index++) {
    const reader = readers[index]!;
    const { column, typed } = reader;
    if (index > 0) out.putByte(0x2c);
    if (row.isEmpty(column)) continue;
    if (typed === null) {
      if (copyText(row, column, out)) continue;
    } else if (reader.clock < 0) {
      const end = typed.verbatimEnd(row, column);
      if (end !== REWRITE) {
        out.putRange(row.bytes, row.starts[column]!, end);
        continue;
      }
      if (reader.isTime && copyIso(row.bytes, row.starts[column]!, row.ends[column]!, out)) continue;
    }
    const text = reader.read(row);
    out.putText(typed === null ? csvCell(text) : text);
  }
  // An empty record would be a blank line, which is not counted.
  if (out.length === first) out.putText('""');
}

/** Writes a text cell as `csvCell` would, or else nothing and gives false. */
export function copyText(row: Row, column: number, out: ByteSink): boolean {
  if (row.kinds[column] !== CELL.plain) return false;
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
  if (asked >= ASKS_A_LOOK || source[start] === 0x20 || source[end - 1] === 0x20) return false;
  if (asked === ASKS_NOTHING) {
    out.length = to;
  } else {
    out.putByte(0x22);
    out.putRange(source, start, end);
    out.putByte(0x22);
  }
  return true;
}
