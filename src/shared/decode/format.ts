import type { Slot } from './slot.js';

/** One record of the log, as ranges of `data`. A start of -1 means null. A RecordCursor is one. */
export interface RawRecord {
  readonly data: Buffer;
  readonly keyStart: number;
  readonly keyEnd: number;
  readonly valueStart: number;
  readonly valueEnd: number;
  readonly timestamp: number;
  headers(): readonly (readonly [string, Buffer | null])[];
}

export interface Reject {
  readonly kind: 'reject';
  /** One of a few short phrases. It may name a field but never holds a value, since rejects are grouped by it. */
  readonly reason: string;
  readonly field?: string;
  /** The field's value as written, or what a decoder module threw. */
  readonly value?: string;
}

export type Outcome = { readonly kind: 'record' } | { readonly kind: 'ignored' } | Reject;

export const RECORD: Outcome = { kind: 'record' };
export const IGNORED: Outcome = { kind: 'ignored' };

export function reject(reason: string): Reject {
  return { kind: 'reject', reason };
}

export const NOT_UTF8: Reject = reject('not UTF-8');

export interface PlainField {
  slot: Slot;
  path: readonly string[];
}

/** Finds the plain fields of a record whose value is not null, and sets the bytes of every one of their slots. */
export interface FormatReader {
  read(record: RawRecord): Outcome;
}
