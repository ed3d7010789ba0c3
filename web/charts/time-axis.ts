import type { Row, ViewDescription } from '../../src/shared/api.js';
import { parseDuration, DAY_MS } from '../../src/shared/time/span.js';
import { wallTime } from '../data/format.js';

const MOST_SLOTS = 2000;

export type Window = NonNullable<ViewDescription['window']>;

/** The time from one window's start to the next. Null for days and months, whose length varies. */
export function stepOf(window: Window): number | null {
  const step = parseDuration(window.slide ?? window.size);
  return step !== null && step < DAY_MS ? step : null;
}

/** The starts of the rows' windows, rising, with those between them that have no records, so that a pause shows. */
export function slotsOf(rows: Row[], window: Window, latest = Infinity): string[] {
  const starts = [...new Set(rows.map((row) => row.windowStart as string))].sort().slice(-latest);
  const step = stepOf(window);
  const [first, last] = [Date.parse(starts[0]!), Date.parse(starts.at(-1)!)];
  if (step === null || !((last - first) / step < Math.min(MOST_SLOTS, latest * 3))) return starts;
  const every = Array.from({ length: (last - first) / step + 1 }, (_, at) => new Date(first + at * step).toISOString());
  return [...new Set([...starts, ...every])].sort();
}

/** As much of a slot's time as is needed to tell it from the others. */
export function tickLabeller(slots: string[], window: Window): (slot: string) => string {
  const step = stepOf(window);
  const overDays = Date.parse(slots.at(-1)!) - Date.parse(slots[0]!) > DAY_MS;
  const start = step === null ? 0 : overDays ? '2026-'.length : '2026-01-05 '.length;
  const end = step === null ? '2026-01-05'.length : step % 60_000 === 0 ? '2026-01-05 10:05'.length : undefined;
  return (slot) => wallTime(slot, window.timeZone).slice(start, end);
}
