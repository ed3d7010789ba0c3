// The journal's events in JSON, and its selections in a URL.
import { isUtf8 } from 'node:buffer';
import type { JournalEvent, JournalSelection, WireBytes } from './journal.js';
import type { Position } from './position.js';

function mapBytes<From, To>(event: JournalEvent<From>, convert: (bytes: From) => To): JournalEvent<To> {
  const orNull = (bytes: From | null): To | null => (bytes === null ? null : convert(bytes));
  return {
    ...event,
    key: orNull(event.key),
    value: orNull(event.value),
    headers: event.headers.map(([name, value]) => [name, orNull(value)]),
  };
}

export function eventToWire(event: JournalEvent): JournalEvent<WireBytes> {
  return mapBytes(event, (bytes) => (isUtf8(bytes) ? bytes.toString() : { base64: bytes.toString('base64') }));
}

export function eventFromWire(event: JournalEvent<WireBytes>): JournalEvent {
  return mapBytes(event, (bytes) =>
    typeof bytes === 'string' ? Buffer.from(bytes) : Buffer.from(bytes.base64, 'base64'),
  );
}

/** As in `0:5011,1:4989`. */
export function positionText(position: Position): string {
  return Object.entries(position)
    .map(([partition, offset]) => `${partition}:${offset}`)
    .join(',');
}

/** The query string of `/streams/:stream/events`. */
export function selectionSearch(selection: JournalSelection & { follow?: boolean }): URLSearchParams {
  const { position, until, from, to, key, partitions, limit, after, follow } = selection;
  const search = new URLSearchParams();
  if (position) search.set('position', position === 'end' ? position : positionText(position));
  if (until) search.set('until', positionText(until));
  for (const [name, value] of Object.entries({ from, to, limit, after, follow, partition: partitions?.join(',') })) {
    if (value !== undefined) search.set(name, value instanceof Date ? value.toISOString() : String(value));
  }
  if (typeof key === 'string') search.set('key', key);
  else if (key) search.set('keyBase64', Buffer.from(key).toString('base64url'));
  return search;
}
