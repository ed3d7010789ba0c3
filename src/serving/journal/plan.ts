import { SeamlineError } from '../../shared/errors.js';
import type { JournalSelection } from '../../shared/journal.js';
import { comparePartitions, offsetIn, type PartitionId, type Position } from '../../shared/position.js';
import { parseTime } from '../../shared/time/parse-time.js';

/** The offsets `[from, to)` of one partition. */
export interface Range {
  partition: PartitionId;
  from: number;
  to: number;
}

/** What an event must have to be given. */
export interface Filter {
  key: Buffer | null;
  /** Event time in milliseconds, `[from, to)`. */
  from: number;
  to: number;
  onlyRejects: boolean;
}

function refuse(message: string): never {
  throw new SeamlineError('invalid_query', message);
}

function timeOf(name: string, value: string | Date): number {
  const ms = value instanceof Date ? value.getTime() : parseTime(String(value));
  if (ms !== null && !Number.isNaN(ms)) return ms;
  return refuse(`${name} must be a time, as in 2026-01-05T10:00:00Z. In a URL, write + as %2B.`);
}

function checkPosition(name: string, position: Position): void {
  const offsets: unknown[] = typeof position === 'object' ? Object.values(position) : [position];
  if (offsets.every((offset) => Number.isSafeInteger(offset) && (offset as number) >= 0)) return;
  refuse(`${name} must give each partition a whole offset from 0 to ${Number.MAX_SAFE_INTEGER}.`);
}

/** Checks the whole selection, too. */
export function filterOf({ position, until, from, to, key, partitions, limit }: JournalSelection): Filter {
  if (position && position !== 'end') checkPosition('position', position);
  if (until) checkPosition('until', until);
  if (limit !== undefined && !(Number.isInteger(limit) && limit >= 1)) refuse('limit must be a whole number from 1.');
  if (partitions && !(Array.isArray(partitions) && partitions.every((id) => typeof id === 'string'))) {
    refuse('partitions must be a list of ids, as in ["0", "1"].');
  }
  return {
    key: key === undefined ? null : Buffer.from(key),
    from: from === undefined ? -Infinity : timeOf('from', from),
    to: to === undefined ? Infinity : timeOf('to', to),
    onlyRejects: false,
  };
}

export function earlierOf(end: Position, until: Position | undefined): Position {
  if (!until) return end;
  return Object.fromEntries(Object.entries(end).map(([id, offset]) => [id, Math.min(offset, offsetIn(until, id))]));
}

/** What lies between two positions. A recreated topic's partition comes after the one that it continues. */
export function rangesBetween(start: Position, end: Position, partitions?: readonly PartitionId[]): Range[] {
  return Object.keys(end)
    .filter((partition) => partitions?.includes(partition) ?? true)
    .sort(comparePartitions)
    .map((partition) => ({ partition, from: offsetIn(start, partition), to: offsetIn(end, partition) }))
    .filter(({ from, to }) => from < to);
}
