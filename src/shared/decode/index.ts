import type { Decoding, FieldType } from '../definitions.js';
import { NO_BYTES, Scratch } from './bytes.js';
import type { Fields } from './fields.js';
import type { RawRecord, Reject } from './format.js';
import { loadRecordReader } from './record-reader.js';
import { Slot } from './slot.js';
import { readTyped } from './types.js';

export interface LogRecord {
  key: Buffer | null;
  value: Buffer | null;
  timestamp: number;
  headers?: ReturnType<RawRecord['headers']>;
}

/** A field's canonical text; a list for a field of words. */
export type FieldValue = string | null | string[];

export type Decoded =
  { kind: 'record'; time: number; fields: Record<string, FieldValue> } | Reject | { kind: 'ignored' };

/** Reads single records exactly as the fold does. */
export interface Decoder {
  decode(record: LogRecord): Decoded;
}

/** Throws `invalid_config` if the decoding's module cannot be loaded as it was. */
export async function loadDecoder(decoding: Decoding): Promise<Decoder> {
  const reader = await loadRecordReader(decoding);
  const names = decoding.fields.map((field) => field.name);
  return {
    decode(record) {
      // Only a module reads the key, so the other formats are spared copying it.
      const outcome = reader.read(rawRecord(record, decoding.format.kind === 'module' ? record.key : null));
      if (outcome.kind !== 'record') return outcome;
      const fields = Object.fromEntries(names.map((name) => [name, valueOf(reader.fields, name)]));
      return { kind: 'record', time: reader.time, fields };
    },
  };
}

function rawRecord({ value, timestamp, headers = [] }: LogRecord, key: Buffer | null): RawRecord {
  const bytes = value ?? NO_BYTES;
  const data = key === null ? bytes : Buffer.concat([bytes, key]);
  return {
    data,
    valueStart: value === null ? -1 : 0,
    valueEnd: bytes.length,
    keyStart: key === null ? -1 : bytes.length,
    keyEnd: data.length,
    timestamp,
    headers: () => headers,
  };
}

function valueOf(fields: Fields, name: string): FieldValue {
  const slot = fields.slot(name);
  return fields.wordsNamed(name)?.all() ?? (slot.present ? slot.text() : null);
}

const scratch = new Scratch();
const slots = {
  integer: new Slot('', 'integer'),
  decimal: new Slot('', 'decimal'),
  time: new Slot('', 'time'),
};

/** What a field of this type makes of `text`: its canonical text, null if it is empty, undefined if not of the type. */
export function canonicalValue(type: FieldType, text: string): string | null | undefined {
  if (type === 'text') return text === '' ? null : text;
  const slot = slots[type];
  scratch.clear();
  slot.setText(text, scratch);
  if (readTyped(slot) !== null) return undefined;
  return slot.present ? slot.text() : null;
}
