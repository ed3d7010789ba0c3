import { LIMITS } from '../../shared/limits.js';
import { CR, endsLine, LF, lineEnd, QUOTE, skipBom, SPACE, TAB } from './bytes.js';
import { CELL, Row, type Scanner } from './row.js';
import { ASKS, ASKS_NOTHING } from './text-bytes.js';

/** The row goes on beyond the bytes at hand. */
const SHORT = -1;
const MALFORMED = -2;
/** The quote opens no quoted cell: it is part of the text, as in `"Weird Al" Yankovic`. */
const LITERAL = -3;

const ENDS_CELL = 1;
const ENDS_ROW = 2;
const ENDS_PLAINNESS = 3;

/** Splits delimited UTF-8 text into rows as RFC 4180 does, with any line end, and drops the padding around cells. */
export class CsvScanner implements Scanner {
  private readonly row = new Row();
  private readonly delimiter: number;
  /** A tab is padding unless it is the delimiter. */
  private readonly otherPadding: number;
  /** By byte; 0 for one that is simply part of a cell. */
  private readonly roles = ASKS.map((asked) => (asked === ASKS_NOTHING ? 0 : ENDS_PLAINNESS));
  private line = 1;
  private quotedLines = 0;

  constructor(delimiter: string) {
    this.delimiter = delimiter.charCodeAt(0);
    this.otherPadding = this.delimiter === TAB ? SPACE : TAB;
    this.roles[this.delimiter] = ENDS_CELL;
    this.roles[LF] = this.roles[CR] = ENDS_ROW;
  }

  scan(bytes: Buffer, final: boolean, visit: (row: Row) => void): number {
    const { row } = this;
    row.bytes = bytes;
    let at = 0;
    while (at < bytes.length) {
      row.start = skipBom(bytes, at);
      row.fault = null;
      this.quotedLines = 0;
      let end = this.readPlainCells(bytes, row.start);
      row.plain = end >= 0;
      if (end < 0) end = this.readCells(bytes, row.start, final);
      if (end === MALFORMED) end = this.giveUpLine(bytes, row.start);
      if (end === SHORT) break;
      // The last byte at hand may be half of a CRLF.
      if (!final && end >= bytes.length - (bytes[end] === CR ? 1 : 0)) break;
      row.end = end;
      row.line = this.line;
      this.line += this.quotedLines + 1;
      at = Math.min(bytes.length, end + (bytes[end] === CR && bytes[end + 1] === LF ? 2 : 1));
      visit(row);
    }
    return at;
  }

  /** HOT PATH. Gives the row's end, or -1 as soon as it turns out to need `readCells`. */
  private readPlainCells(bytes: Buffer, from: number): number {
    const { row, roles } = this;
    const { starts, ends, kinds } = row;
    const { length } = bytes;
    const space = SPACE;
    let count = 0;
    let start = from;
    for (let at = from; at < length; at++) {
      const role = roles[bytes[at]!]!;
      if (role === 0) continue;
      if (role === ENDS_PLAINNESS || count === starts.length) return -1;
      if (at > start && (bytes[start] === space || bytes[at - 1] === space)) return -1;
      starts[count] = start;
      ends[count] = at;
      kinds[count++] = 0;
      start = at + 1;
      if (role === ENDS_ROW) {
        row.count = count;
        row.blank = at - from < count;
        return at;
      }
    }
    return -1;
  }

  private readCells(bytes: Buffer, from: number, final: boolean): number {
    const { row, roles, delimiter, otherPadding } = this;
    const { length } = bytes;
    let filled = false;
    let count = 0;
    for (let at = from; ; at++) {
      while (at < length && (bytes[at] === SPACE || bytes[at] === otherPadding)) at++;
      const afterQuotes = at < length && bytes[at] === QUOTE ? this.readQuoted(bytes, at, count, final) : LITERAL;
      if (afterQuotes === LITERAL) {
        const start = at;
        for (; at < length; at++) {
          const role = roles[bytes[at]!]!;
          if (role !== 0 && role !== ENDS_PLAINNESS) break;
        }
        let end = at;
        while (end > start && (bytes[end - 1] === SPACE || bytes[end - 1] === otherPadding)) end--;
        row.set(count, start, end, CELL.plain);
        filled ||= end > start;
      } else {
        if (afterQuotes < 0) return afterQuotes;
        at = afterQuotes;
        filled ||= row.ends[count]! > row.starts[count]!;
      }
      count++;
      if (at === length || bytes[at] !== delimiter) {
        row.count = count;
        row.blank = !filled;
        return at;
      }
    }
  }

  /** Sets the cell whose quote opens at `open`, and gives where the delimiter or line end after it is. */
  private readQuoted(bytes: Buffer, open: number, column: number, final: boolean): number {
    const { delimiter } = this;
    let kind: number = CELL.plain;
    let spansCells = false;
    let close = open + 1;
    for (; ; close++) {
      if (close >= bytes.length) return final || close - open > LIMITS.recordBytes ? MALFORMED : SHORT;
      const byte = bytes[close]!;
      if (byte === QUOTE) {
        if (bytes[close + 1] !== QUOTE) break;
        kind = CELL.doubledQuotes;
        close++;
      } else if (byte === delimiter) {
        spansCells = true;
      } else if (byte <= CR && endsLine(bytes, close)) {
        spansCells = true;
        this.quotedLines++;
      }
    }
    if (close - open > LIMITS.recordBytes) return MALFORMED;
    let next = close + 1;
    while (this.isPadding(bytes[next])) next++;
    if (next < bytes.length && bytes[next] !== delimiter && bytes[next] !== LF && bytes[next] !== CR) {
      return spansCells ? MALFORMED : LITERAL;
    }
    let start = open + 1;
    while (start < close && this.isPadding(bytes[start])) start++;
    while (close > start && this.isPadding(bytes[close - 1])) close--;
    this.row.set(column, start, close, kind);
    return next;
  }

  private isPadding(byte: number | undefined): boolean {
    return byte === SPACE || byte === this.otherPadding;
  }

  /** A stray quote spoils its own line, and not those after it. */
  private giveUpLine(bytes: Buffer, start: number): number {
    const { row } = this;
    row.fault = 'a quote is opened and not properly closed (inside quotes, write a quote as "")';
    row.count = 0;
    row.blank = false;
    this.quotedLines = 0;
    return lineEnd(bytes, start);
  }
}
