// Exports often have the date in one column and the time of day in another.
import type { Layout } from '../file/layout.js';
import { isDate } from '../file/sample.js';
import { looseName } from '../rows/names.js';
import { hasClock, isClock } from '../values/dates.js';

const DATE_WORD = /date|datum|fecha|data|day|tag|jour/;
const CLOCK_WORD = /time|uhrzeit|zeit|heure|hora|ora|tijd|hour/;

export function holdsDates(layout: Layout, column: number): boolean {
  return mostly(layout, column, (text) => !hasClock(text) && isDate(text));
}

export function holdsClocks(layout: Layout, column: number): boolean {
  return mostly(layout, column, isClock);
}

/** The column of the times of day that go with these dates, or -1. A duration such as `Wait time` is none. */
export function clockColumnFor(layout: Layout, date: number): number {
  const { header } = layout;
  if (header === null) return holdsClocks(layout, date + 1) ? date + 1 : -1;
  const subject = looseName(header[date] ?? '').replace(DATE_WORD, '');
  const belongs = (name: string, column: number): boolean => {
    const rest = looseName(name).replace(CLOCK_WORD, '');
    const beside = Math.abs(column - date) === 1 && /^(?:ofday|utc|gmt|local)?$/.test(rest);
    return CLOCK_WORD.test(looseName(name)) && (rest === subject || beside);
  };
  return header.findIndex((name, column) => belongs(name, column) && holdsClocks(layout, column));
}

export function splitTimes(layout: Layout): [date: number, clock: number][] {
  const pairs: [number, number][] = [];
  for (let date = 0; date < layout.width; date++) {
    const clock = holdsDates(layout, date) ? clockColumnFor(layout, date) : -1;
    if (clock >= 0 && !pairs.some(([, used]) => used === clock)) pairs.push([date, clock]);
  }
  return pairs;
}

function mostly({ sample }: Layout, column: number, holds: (text: string) => boolean): boolean {
  const values = sample.map((cells) => cells[column] ?? '').filter(Boolean);
  const judged = values.slice(0, 20);
  return judged.filter(holds).length * 2 > judged.length;
}
