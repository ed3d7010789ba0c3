import { DAY_MS } from './span.js';

/** An instant at which a zone's clocks change, with its offsets from UTC in milliseconds. */
export interface Transition {
  at: number;
  before: number;
  after: number;
}

/** About 270 years of them. */
const CACHED_DAYS = 100_000;

/** A time zone's offsets. `Intl` is slow, so it is asked once about each UTC day; no zone changes twice in one. */
export class Zone {
  private readonly format: Intl.DateTimeFormat;
  /** By day: the transition in `(start, end]`, or else the day's one offset. */
  private readonly days = new Map<number, Transition | number>();

  constructor(name: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone: name, timeZoneName: 'longOffset' });
  }

  offsetAt(time: number): number {
    const day = this.day(Math.floor(time / DAY_MS));
    if (typeof day === 'number') return day;
    return time < day.at ? day.before : day.after;
  }

  /** The transitions in `(from, to]`, earliest first. */
  transitions(from: number, to: number): Transition[] {
    const found: Transition[] = [];
    for (let index = Math.floor(from / DAY_MS); index * DAY_MS < to; index++) {
      const day = this.day(index);
      if (typeof day !== 'number' && day.at > from && day.at <= to) found.push(day);
    }
    return found;
  }

  /** The first instant at which the clocks show `wall` or later: they may skip it, or show it twice. */
  firstInstant(wall: number): number {
    let instant = wall - this.offsetAt(wall - DAY_MS);
    for (const { at, after } of this.transitions(wall - DAY_MS, wall + DAY_MS)) {
      if (instant >= at) instant = Math.max(at, wall - after);
    }
    return instant;
  }

  private day(index: number): Transition | number {
    let day = this.days.get(index);
    if (day === undefined) {
      if (this.days.size >= CACHED_DAYS) this.days.clear();
      day = this.survey(index * DAY_MS, (index + 1) * DAY_MS);
      this.days.set(index, day);
    }
    return day;
  }

  private survey(start: number, end: number): Transition | number {
    const before = this.lookUp(start);
    const after = this.lookUp(end);
    if (before === after) return before;
    let [low, high] = [start, end];
    while (high - low > 1) {
      const middle = Math.floor((low + high) / 2);
      if (this.lookUp(middle) === before) low = middle;
      else high = middle;
    }
    return { at: high, before, after };
  }

  private lookUp(time: number): number {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT(\D)(\d\d):(\d\d)(?::(\d\d))?/.exec(this.format.format(time)) ?? [];
    const ms = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
    return sign === '+' ? ms : 0 - ms;
  }
}

const zones = new Map<string, Zone>();

/** Throws a RangeError unless `isTimeZone(name)`. */
export function zoneNamed(name: string): Zone {
  const zone = zones.get(name) ?? new Zone(name);
  zones.set(name, zone);
  return zone;
}

/** Whether it is an IANA name. Bare offsets are refused, because only some versions of Node know them. */
export function isTimeZone(name: string): boolean {
  if (name === 'UTC') return true;
  if (!/^[A-Za-z]/.test(name)) return false;
  try {
    zoneNamed(name);
    return true;
  } catch {
    return false;
  }
}
