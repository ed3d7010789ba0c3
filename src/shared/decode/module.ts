import { inspect } from 'node:util';
import { Scratch } from './bytes.js';
import type { FormatReader, Outcome, PlainField, RawRecord } from './format.js';
import { IGNORED, RECORD, reject } from './format.js';
import type { Slot } from './slot.js';

/** What a decoder module is given. The buffers are its own to keep or change. */
export interface EncodedRecord {
  key: Buffer | null;
  value: Buffer;
  /** The log timestamp, in milliseconds. */
  timestamp: number;
  /** Where a name is repeated, its last value. */
  headers: Record<string, Buffer | null>;
}

/**
 * The default export of a decoder module: a synchronous function of the record alone. It returns an object that holds
 * the stream's fields, or null to ignore the record. A throw makes the record a reject.
 */
export type RecordDecoder = (record: EncodedRecord) => object | null;

const THREW = reject('the decoder threw an error');
const NOT_AN_OBJECT = reject('the decoder returned no object');
const NOT_SYNCHRONOUS = reject('the decoder returned a promise');

export class ModuleReader implements FormatReader {
  private readonly scratch = new Scratch();

  constructor(
    private readonly decoder: RecordDecoder,
    private readonly fields: readonly PlainField[],
  ) {}

  read(record: RawRecord): Outcome {
    const { decoder } = this;
    const encoded = encodedRecord(record);
    try {
      return this.take(decoder(encoded));
    } catch (error) {
      // Anything can be thrown, and not everything can be made a string.
      return { ...THREW, value: error instanceof Error ? error.message : inspect(error) };
    }
  }

  private take(decoded: unknown): Outcome {
    if (decoded === null) return IGNORED;
    if (typeof decoded !== 'object' || Array.isArray(decoded)) return NOT_AN_OBJECT;
    if (decoded instanceof Promise) {
      // Left unhandled, its failure would end the process.
      decoded.catch(() => {});
      return NOT_SYNCHRONOUS;
    }
    this.scratch.clear();
    for (const { slot, path } of this.fields) this.put(slot, path.reduce(memberOf, decoded));
    return RECORD;
  }

  private put(slot: Slot, value: unknown): void {
    slot.clear();
    if (value === null || value === undefined) return;
    if (value instanceof Date) slot.setText(value.toJSON() ?? 'Invalid Date', this.scratch);
    else if (typeof value === 'object' || typeof value === 'function') slot.compound = true;
    else slot.setText(String(value), this.scratch);
  }
}

function encodedRecord(record: RawRecord): EncodedRecord {
  const copy = (start: number, end: number): Buffer => Buffer.from(record.data.subarray(start, end));
  const headers = Object.create(null) as EncodedRecord['headers'];
  for (const [name, value] of record.headers()) headers[name] = value && Buffer.from(value);
  return {
    key: record.keyStart < 0 ? null : copy(record.keyStart, record.keyEnd),
    value: copy(record.valueStart, record.valueEnd),
    timestamp: record.timestamp,
    headers,
  };
}

/** Generated message classes keep defaults and getters on their prototypes, so inherited members count too. */
function memberOf(holder: unknown, name: string): unknown {
  if (typeof holder !== 'object' || holder === null) return undefined;
  const builtIn = (name in Object.prototype || Array.isArray(holder)) && !{}.propertyIsEnumerable.call(holder, name);
  return builtIn ? undefined : (holder as Record<string, unknown>)[name];
}
