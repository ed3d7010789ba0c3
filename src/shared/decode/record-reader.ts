import type { Decoding, Format } from '../definitions.js';
import { LIMITS } from '../limits.js';
import { CsvReader } from './csv.js';
import { Fields } from './fields.js';
import type { FormatReader, Outcome, RawRecord, Reject } from './format.js';
import { IGNORED, RECORD, reject } from './format.js';
import { JsonReader } from './json.js';
import { loadModule } from './load-module.js';
import { ModuleReader } from './module.js';
import type { Slot } from './slot.js';
import { readTyped } from './types.js';

const TOO_LARGE = reject('record too large');
const EARLIEST = Date.parse('0000-01-01T00:00:00.000Z');
const LATEST = Date.parse('9999-12-31T23:59:59.999Z');

/** Reads records, one at a time, into the slots of its fields. The fold and `Decoder` share it, and so agree. */
export class RecordReader {
  /** The event time of the last record that was read. */
  time = 0;
  private readonly checked: Slot[];

  constructor(
    readonly fields: Fields,
    private readonly format: FormatReader,
    private readonly timeSlot: Slot | null,
  ) {
    // Any column of a CSV row is good text.
    const slots = fields.plain.map((field) => field.slot);
    this.checked = format instanceof CsvReader ? slots.filter((slot) => !slot.isText) : slots;
  }

  read(record: RawRecord): Outcome {
    if (record.valueStart < 0) return IGNORED;
    if (record.valueEnd - record.valueStart > LIMITS.recordBytes) return TOO_LARGE;
    const outcome = this.format.read(record);
    if (outcome !== RECORD) return outcome;

    const { checked, timeSlot } = this;
    const { derivations, words } = this.fields;
    for (let index = 0; index < checked.length; index++) {
      const slot = checked[index]!;
      const cause = slot.isText && !slot.compound ? null : readTyped(slot);
      if (cause !== null) return fieldReject(slot, cause);
    }
    for (let index = 0; index < derivations.length; index++) derivations[index]!.derive();
    for (let index = 0; index < words.length; index++) {
      if (!words[index]!.begin()) return fieldReject(words[index]!.slot, 'too many words', false);
    }
    // A producer can stamp a record with any 64-bit number.
    this.time = timeSlot?.present ? timeSlot.number.units : Math.min(Math.max(record.timestamp, EARLIEST), LATEST);
    return RECORD;
  }
}

function fieldReject(slot: Slot, cause: string, hasValue: boolean = !slot.compound): Reject {
  const rejected: Reject = { kind: 'reject', reason: `${slot.name}: ${cause}`, field: slot.name };
  return hasValue ? { ...rejected, value: slot.written() } : rejected;
}

/** Throws `invalid_config` if the decoding's module cannot be loaded as it was. */
export async function loadRecordReader(decoding: Decoding): Promise<RecordReader> {
  const fields = new Fields(decoding.fields);
  const timeSlot = decoding.time === null ? null : fields.slot(decoding.time);
  return new RecordReader(fields, await loadFormatReader(decoding.format, fields), timeSlot);
}

async function loadFormatReader(format: Format, { plain }: Fields): Promise<FormatReader> {
  if (format.kind === 'csv') return new CsvReader(plain.map((field) => field.slot));
  if (format.kind === 'json') return new JsonReader(plain);
  return new ModuleReader(await loadModule(format.path, format.hash), plain);
}
