import type { Span } from '../definitions.js';
import { DAY_MS, spanMs } from './span.js';
import { type Transition, type Zone, zoneNamed } from './zone.js';

/** Cuts all time into steps, without gap or overlap. */
export interface Grid {
  /** The start of the step that holds `time`. */
  floor(time: number): number;
  /** The start of the step after the one that holds `time`. */
  next(time: number): number;
}

const FIRST_MONDAY = 4 * DAY_MS;

/** Where a span's steps are counted from on the wall clock: whole weeks from a Monday, all else from 1970. */
export function originOf(span: Span): number {
  return span.unit === 'day' && span.count % 7 === 0 ? FIRST_MONDAY : 0;
}

export function gridOf(span: Span, timeZone: string): Grid {
  const length = spanMs(span);
  const wall = length === null ? monthGrid(span.count) : evenGrid(length, originOf(span));
  if (timeZone === 'UTC') return length === null ? remembering(wall) : wall;
  const zone = zoneNamed(timeZone);
  return remembering(span.unit === 'ms' ? clockGrid(wall, zone) : calendarGrid(wall, zone));
}

function evenGrid(length: number, origin: number): Grid {
  const floor = (time: number): number => Math.floor((time - origin) / length) * length + origin;
  return { floor, next: (time) => floor(time) + length };
}

function monthGrid(months: number): Grid {
  const start = (time: number, ahead: number): number => {
    const date = new Date(time);
    const month = (date.getUTCFullYear() - 1970) * 12 + date.getUTCMonth();
    return Date.UTC(1970, (Math.floor(month / months) + ahead) * months);
  };
  return { floor: (time) => start(time, 0), next: (time) => start(time, 1) };
}

/** A day or a month starts when the clocks first reach it, and goes on even if they are then put back. */
function calendarGrid(wall: Grid, zone: Zone): Grid {
  const wallStart = (time: number): number => {
    const start = wall.floor(time + zone.offsetAt(time));
    const following = wall.next(start);
    return zone.firstInstant(following) <= time ? following : start;
  };
  return {
    floor: (time) => zone.firstInstant(wallStart(time)),
    next: (time) => zone.firstInstant(wall.next(wallStart(time))),
  };
}

/** A step starts whenever the clocks show its start or jump over it, so a repeated hour is a step of its own. */
function clockGrid(wall: Grid, zone: Zone): Grid {
  const startsStep = ({ at, before, after }: Transition): boolean =>
    wall.floor(at + after) >= at + Math.min(before, after);
  const floor = (time: number): number => {
    const offset = zone.offsetAt(time);
    const start = wall.floor(time + offset) - offset;
    const change = zone.transitions(start, time).at(-1);
    if (!change) return start;
    return startsStep(change) ? change.at : floor(change.at - 1);
  };
  const next = (time: number): number => {
    const offset = zone.offsetAt(time);
    const end = wall.next(time + offset) - offset;
    const [change] = zone.transitions(time, end);
    if (!change) return end;
    return startsStep(change) ? change.at : next(change.at);
  };
  return { floor, next };
}

const SLOTS = 4096;

/** Keeps the step last seen on each day, so that times in any order seldom reach the calendar. */
function remembering(grid: Grid): Grid {
  const starts = new Float64Array(SLOTS);
  const ends = new Float64Array(SLOTS);
  const slotOf = (time: number): number => {
    // Two slots a day, since a local midnight splits a UTC day.
    const first = (Math.floor(time / DAY_MS) * 2) & (SLOTS - 1);
    if (time >= starts[first]! && time < ends[first]!) return first;
    if (time >= starts[first + 1]! && time < ends[first + 1]!) return first + 1;
    starts[first + 1] = starts[first]!;
    ends[first + 1] = ends[first]!;
    starts[first] = grid.floor(time);
    ends[first] = grid.next(time);
    return first;
  };
  return { floor: (time) => starts[slotOf(time)]!, next: (time) => ends[slotOf(time)]! };
}
