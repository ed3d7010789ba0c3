import type { Decoded } from '../../shared/decode/index.js';
import type { StreamDefinition } from '../../shared/definitions.js';
import { csvCell, quoted } from '../rows/row.js';

/** One key field gives its own text, and several a CSV line. A record with no value in any of them has no key. */
export function keyFrom(values: string[]): Buffer | null {
  if (values.every((value) => value === '')) return null;
  return Buffer.from(values.length === 1 ? values[0]! : values.map(csvCell).join(','));
}

export function keyOf(stream: StreamDefinition, record: Extract<Decoded, { kind: 'record' }>): Buffer | null {
  return keyFrom(stream.key.map((name) => String(record.fields[name] ?? '')));
}

export function describeReject({ reason, field, value }: Extract<Decoded, { kind: 'reject' }>): string {
  if (field === undefined) return reason;
  return `${reason} (field ${field}${value === undefined ? '' : `, value ${quoted(value)}`})`;
}
