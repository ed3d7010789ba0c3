import { SeamlineError } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import { COMMA, CR, endsLine, LF, lineEnd, QUOTE, skipBom, SPACE, TAB } from './bytes.js';
import type { JsonColumns, JsonKey } from './json-columns.js';
import { JsonTemplate, NO_MATCH, type Scalar } from './json-template.js';
import { MALFORMED, readScalar, SHORT, stringEnd } from './json-tokens.js';
import { CELL, quoted, Row, type Scanner } from './row.js';

const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const HASH = 0x23;
const BACKTICK = 0x60;
const SLASH = 0x2f;
const COLON = 0x3a;
/** Making a template costs as much as reading dozens of rows, and is wasted on a few rows, or on unlike or vast ones. */
const TEMPLATE = { firstAtMiss: 8, everyMisses: 512, mostBytes: 16 * 1024 };

export interface JsonShape {
  /** Whether the rows are the elements of an array, as opposed to values one after another. */
  wrapped: boolean;
  /** Rows are objects with these columns, or else arrays whose elements are the cells. */
  columns: JsonColumns | null;
}

/** Splits JSON into rows and cells without parsing it into values, so that numbers keep their digits. */
export class JsonScanner implements Scanner {
  private readonly row = new Row();
  private inArray = false;
  private line = 1;
  private template: { of: JsonTemplate; lines: number } | null = null;
  private misses = 0;
  /** Those of the row being read, while it may become the template. */
  private scalars: Scalar[] | null = null;

  constructor(private readonly shape: JsonShape) {}

  scan(bytes: Buffer, final: boolean, visit: (row: Row) => void): number {
    const { row } = this;
    row.bytes = bytes;
    // The last byte at hand may be half of a CRLF.
    const limit = bytes.length - (!final && bytes.at(-1) === CR ? 1 : 0);
    const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
    let at = 0;
    while ((at = this.skipToRow(bytes, at, limit)) < limit) {
      if (isComment(bytes, at)) {
        const end = lineEnd(bytes, at);
        if (end >= limit && !final) break;
        at = end;
        continue;
      }
      row.start = at;
      row.line = this.line;
      row.fault = null;
      let end = this.template?.of.read(row, view, at) ?? NO_MATCH;
      this.scalars = end === NO_MATCH && ++this.misses % TEMPLATE.everyMisses === TEMPLATE.firstAtMiss ? [] : null;
      if (end === NO_MATCH) end = this.readRow(bytes, at, final);
      else this.line += this.template!.lines;
      if (end === SHORT || (end === bytes.length && !final)) {
        this.line = row.line;
        break;
      }
      row.multiline = this.line > row.line;
      row.end = at = end;
      if (this.scalars !== null && row.fault === null && end - row.start <= TEMPLATE.mostBytes) {
        this.template = { of: new JsonTemplate(row, this.scalars), lines: this.line - row.line };
      }
      visit(row);
    }
    if (final && this.inArray) throw this.broken('the JSON array is never closed, so it may have been cut short');
    return at;
  }

  private skipToRow(bytes: Buffer, from: number, limit: number): number {
    let at = from;
    for (; (at = skipBom(bytes, at)) < limit; at++) {
      const byte = bytes[at];
      if (byte === (this.inArray ? CLOSE_ARRAY : OPEN_ARRAY) && this.shape.wrapped) this.inArray = !this.inArray;
      else if (endsLine(bytes, at)) this.line++;
      else if (byte !== SPACE && byte !== COMMA && byte !== CR && byte !== TAB) break;
    }
    return at;
  }

  private readRow(bytes: Buffer, start: number, final: boolean): number {
    const { row } = this;
    const { columns } = this.shape;
    row.count = 0;
    let end: number;
    if (bytes[start] !== (columns ? OPEN_OBJECT : OPEN_ARRAY)) {
      row.fault = `it is not a JSON ${columns ? 'object' : 'array'}`;
      end = this.readValue(bytes, start, null, -1, 0);
    } else {
      end = columns ? this.readObject(bytes, start, columns.root, 1) : this.readArray(bytes, start, true, 1);
    }
    if (end >= 0 || (end === SHORT && !final)) return end;
    // Among lines the next one is a fresh start. Within an array there is no telling where the next row begins.
    if (this.inArray) {
      throw this.broken(`this is not valid JSON: ${quoted(bytes.toString('utf8', start, start + 200))}`);
    }
    row.fault = 'it is not valid JSON';
    this.line = row.line;
    return lineEnd(bytes, start);
  }

  private readObject(bytes: Buffer, open: number, parent: JsonKey | null, depth: number): number {
    let at = this.skipSpace(bytes, open + 1);
    if (bytes[at] === CLOSE_OBJECT) return at + 1;
    for (let ordinal = 0; ; ordinal++) {
      if (bytes[at] !== QUOTE) return failureAt(bytes, at);
      const nameEnd = stringEnd(bytes, at);
      if (nameEnd < 0) return nameEnd;
      const key = parent && this.shape.columns!.keyAt(parent, ordinal, bytes, at, nameEnd);
      at = this.skipSpace(bytes, nameEnd);
      if (bytes[at] !== COLON) return failureAt(bytes, at);
      at = this.skipSpace(bytes, at + 1);
      const column = !key ? -1 : bytes[at] === OPEN_OBJECT ? key.column : this.shape.columns!.columnOf(key);
      at = this.readValue(bytes, at, key, column, depth);
      if (at < 0) return at;
      at = this.skipSpace(bytes, at);
      if (bytes[at] === CLOSE_OBJECT) return at + 1;
      if (bytes[at] !== COMMA) return failureAt(bytes, at);
      at = this.skipSpace(bytes, at + 1);
    }
  }

  private readArray(bytes: Buffer, open: number, isRow: boolean, depth: number): number {
    let at = this.skipSpace(bytes, open + 1);
    if (bytes[at] === CLOSE_ARRAY) return at + 1;
    for (let index = 0; ; index++) {
      at = this.readValue(bytes, at, null, isRow ? index : -1, depth);
      if (at < 0) return at;
      at = this.skipSpace(bytes, at);
      if (bytes[at] === CLOSE_ARRAY) return at + 1;
      if (bytes[at] !== COMMA) return failureAt(bytes, at);
      at = this.skipSpace(bytes, at + 1);
    }
  }

  private readValue(bytes: Buffer, at: number, key: JsonKey | null, column: number, depth: number): number {
    const { row } = this;
    const byte = bytes[at];
    while (row.count <= column) row.set(row.count++, 0, 0, CELL.plain);
    if (byte !== OPEN_OBJECT && byte !== OPEN_ARRAY) {
      const end = readScalar(row, at, column);
      if (at - row.start <= TEMPLATE.mostBytes) this.scalars?.push({ start: at, end, column });
      return end;
    }
    if (depth >= LIMITS.jsonDepth) return MALFORMED;
    const end =
      byte === OPEN_OBJECT ? this.readObject(bytes, at, key, depth + 1) : this.readArray(bytes, at, false, depth + 1);
    if (column >= 0) {
      row.set(column, at, end, CELL.nested);
      this.scalars = null;
    }
    return end;
  }

  private skipSpace(bytes: Buffer, from: number): number {
    if (from < bytes.length && bytes[from]! > 0x20) return from;
    let at = from;
    for (let byte = bytes[at]; byte === SPACE || byte === LF || byte === CR || byte === TAB; byte = bytes[++at]) {
      if (endsLine(bytes, at)) this.line++;
    }
    return at;
  }

  private broken(why: string): SeamlineError {
    return new SeamlineError('invalid_file', `Line ${this.line}: ${why}.`);
  }
}

/** Between rows, as a person may leave one, or a code fence that was copied along. */
function isComment(bytes: Buffer, at: number): boolean {
  return bytes[at] === HASH || bytes[at] === BACKTICK || (bytes[at] === SLASH && (bytes[at + 1] ?? SLASH) === SLASH);
}

function failureAt(bytes: Buffer, at: number): number {
  return at >= bytes.length ? SHORT : MALFORMED;
}
