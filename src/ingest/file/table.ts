import { availableParallelism } from 'node:os';
import { LIMITS } from '../../shared/limits.js';
import { JsonColumns } from '../rows/json-columns.js';
import { looseName } from '../rows/names.js';
import { createScanner, scanHere, type Chunks, type Piece } from '../rows/pieces.js';
import { quoted, type Row } from '../rows/row.js';
import { scanAhead } from '../rows/scan-ahead.js';
import type { Expected } from './delimiter.js';
import { findEncoding, utf8Chunks } from './encoding.js';
import { findLayout, type Layout } from './layout.js';
import type { Note, ReadOptions } from './options.js';
import { isNumber, tidy, type Head } from './sample.js';
import { fileProblem, type Source } from './source.js';

const HEAD_BYTES = 256 * 1024;
const LONGEST_ROW_BYTES = 8 * LIMITS.recordBytes;
/** A smaller file is read before a thread has warmed up. */
const THREAD_FROM_BYTES = 16 * 1024 * 1024;
const TOTAL = /^(?:(?:grand|sub) ?)?(?:totals?|sum|summe|gesamt|totale|totaal):?$/i;

export interface RowVisitor {
  /** A row of data, which is only valid during the call. */
  row(row: Row): void;
  /** The rows so far came from `bytes[0, used)`, and the next will come from other bytes. Return true to stop. */
  chunkEnd?(bytes: Buffer, used: number): boolean | void;
}

/** A file as rows of data, whatever its encoding and layout. It can be read any number of times. */
export class Table {
  /** The header as the file has it, in UTF-8, once the rows have been read. */
  headerLine: Buffer | null = null;

  private constructor(
    readonly source: Source,
    readonly layout: Layout,
    private readonly encoding: string,
    private readonly note: Note,
  ) {}

  static async open(source: Source, expected: Expected | null, options: ReadOptions, note: Note): Promise<Table> {
    const encoding = await findEncoding(source, options.encoding, note);
    const head = await readHead(source, encoding);
    return new Table(source, findLayout(head, expected, options, note), encoding, note);
  }

  /** `columns` is for a file of JSON objects. */
  read(visitor: RowVisitor, columns: JsonColumns | null): Promise<void> {
    const { delimiter, wrapped } = this.layout;
    return this.visitRows(scanHere(this.chunks(), createScanner(delimiter, { wrapped, columns })), visitor);
  }

  /** For a visitor that reads to the end and has work of its own. `paths` are the columns of a file of JSON objects. */
  readAll(visitor: RowVisitor, paths: string[][] | null): Promise<void> {
    const { delimiter, wrapped } = this.layout;
    return this.source.size < THREAD_FROM_BYTES || availableParallelism() === 1
      ? this.read(visitor, paths && new JsonColumns(paths))
      : this.visitRows(scanAhead(this.chunks(), { delimiter, wrapped, paths }), visitor);
  }

  /** Why the row does not fit the table, if it does not. */
  misfit(row: Row): string | null {
    const { width, paths, header } = this.layout;
    if (row.fault !== null || paths) return row.fault;
    let fits = row.count >= width;
    for (let column = width; column < row.count; column++) fits &&= row.isEmpty(column);
    if (fits) return null;
    const columns = `${row.count} column${row.count === 1 ? '' : 's'}`;
    return `it has ${columns}, and ${header ? 'the header has' : 'the other rows have'} ${width}`;
  }

  private chunks(): Chunks {
    return withLast(utf8Chunks(this.source, this.encoding));
  }

  private async visitRows(pieces: AsyncIterable<Piece>, visitor: RowVisitor): Promise<void> {
    const { delimiter, skipLines, skipRows, header } = this.layout;
    let toSkip = skipRows;
    let contentEnd = Infinity;
    const visit = (row: Row): void => {
      if (row.blank || row.line <= skipLines) return;
      if (toSkip > 0) {
        if (--toSkip === 0 && header) this.headerLine = Buffer.from(row.raw());
      } else if (!this.repeatsHeader(row) && !(row.end >= contentEnd && this.isTotal(row))) {
        visitor.row(row);
      }
    };
    for await (const { bytes, final, scan } of pieces) {
      if (final && delimiter !== null) contentEnd = contentEndOf(bytes, delimiter);
      const used = scan(visit);
      if (visitor.chunkEnd?.(bytes, used)) return;
      const rest = bytes.subarray(used);
      if (rest.length > LONGEST_ROW_BYTES) {
        throw fileProblem(`A row is longer than ${LONGEST_ROW_BYTES} bytes: ${quoted(rest.toString('utf8', 0, 99))}.`);
      }
    }
  }

  /** Files that were joined have a header each. */
  private repeatsHeader(row: Row): boolean {
    const { headerLine } = this;
    if (headerLine === null || row.count < this.layout.width) return false;
    const { bytes, start, end } = row;
    if (end - start !== headerLine.length || bytes[start] !== headerLine[0]) return false;
    return headerLine.compare(bytes, start, end) === 0;
  }

  /** A spreadsheet's last row often adds up the others, and would double every sum. */
  private isTotal(row: Row): boolean {
    const [label, ...others] = row.texts().map(tidy).filter(Boolean);
    if (label === undefined || !TOTAL.test(label) || others.length === 0 || !others.every(isNumber)) return false;
    const alike = this.layout.sample.filter((cells) => cells.some((cell) => looseName(cell) === looseName(label)));
    if (alike.length > 1) return false;
    this.note(`Line ${row.line} is left out as a row of totals: ${quoted(row.raw().toString())}.`);
    return true;
  }
}

async function readHead(source: Source, encoding: string): Promise<Head> {
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const [chunk, final] of withLast(utf8Chunks(source, encoding))) {
    chunks.push(chunk);
    length += chunk.length;
    if (length >= HEAD_BYTES && !final) return { bytes: Buffer.concat(chunks), whole: false };
  }
  return { bytes: Buffer.concat(chunks), whole: true };
}

async function* withLast(chunks: AsyncIterable<Buffer>): Chunks {
  let held: Buffer | undefined;
  for await (const chunk of chunks) {
    if (chunk.length === 0) continue;
    if (held) yield [held, false];
    held = chunk;
  }
  yield [held ?? Buffer.alloc(0), true];
}

/** Past the last byte that is not part of a blank row. */
function contentEndOf(bytes: Buffer, delimiter: string): number {
  const blank = Buffer.from(` \t\r\n"${delimiter}`);
  return bytes.findLastIndex((byte) => !blank.includes(byte)) + 1;
}
