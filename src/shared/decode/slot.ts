import { Scaled } from '../decimal/scaled.js';
import type { FieldType } from '../definitions.js';
import { ByteMap } from './byte-map.js';
import { NO_BYTES, type Scratch } from './bytes.js';
import { NULL_TERM, Term } from './term.js';
import { textOfBytes, writeText } from './utf8.js';

const REMEMBERED_TERMS = 16_384;
const REMEMBERED_BYTES = 96;

/** One field's value in the record that is being read. The next record overwrites it. */
export class Slot {
  /** False for null, and the other members then mean nothing. */
  present = false;
  /** The record has an object or an array here. */
  compound = false;
  /** The value as written, less quotes and escapes. A product has none. */
  bytes: Buffer = NO_BYTES;
  start = 0;
  end = 0;
  /** An integer, a decimal, or a time in milliseconds. */
  readonly number: Scaled = new Scaled();
  /** What `type` says, without comparing strings for every record. */
  readonly isText: boolean;
  readonly isTime: boolean;
  private known: Term | null = null;
  private terms = new ByteMap<Term>();

  constructor(
    readonly name: string,
    readonly type: FieldType,
  ) {
    this.isText = type === 'text';
    this.isTime = type === 'time';
  }

  clear(): void {
    this.present = false;
    this.compound = false;
  }

  setBytes(bytes: Buffer, start: number, end: number): void {
    this.present = end > start;
    this.compound = false;
    // Nearly always the same buffer, and storing an object costs a write barrier.
    if (this.bytes !== bytes) this.bytes = bytes;
    this.start = start;
    this.end = end;
    this.known = null;
  }

  setText(text: string, scratch: Scratch): void {
    const bytes = scratch.reserve(3 * text.length);
    const start = scratch.length;
    scratch.length = writeText(bytes, start, text);
    this.setBytes(bytes, start, scratch.length);
  }

  setTerm(term: Term, bytes: Buffer): void {
    this.setBytes(bytes, 0, bytes.length);
    this.known = term;
  }

  /** Says that `number` was computed, and not read. */
  setComputed(): void {
    this.setBytes(NO_BYTES, 0, 0);
    this.present = true;
  }

  written(): string {
    return textOfBytes(this.bytes, this.start, this.end);
  }

  /** The canonical text of a value that is present, made anew. */
  text(): string {
    return this.isText ? this.written() : textOfNumber(this.type, this.number);
  }

  term(): Term {
    return this.present ? (this.known ??= this.findTerm()) : NULL_TERM;
  }

  private findTerm(): Term {
    const { bytes, start, end } = this;
    if (start === end || end - start > REMEMBERED_BYTES) return new Term(this.text());
    return this.terms.get(bytes, start, end) ?? this.rememberTerm();
  }

  private rememberTerm(): Term {
    const term = new Term(this.text());
    if (this.terms.size === REMEMBERED_TERMS) this.terms = new ByteMap();
    this.terms.add(this.bytes, this.start, this.end, term);
    return term;
  }
}

export function textOfNumber(type: FieldType, number: Scaled): string {
  return type === 'time' ? new Date(number.units).toISOString() : number.text();
}
