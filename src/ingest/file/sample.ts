import type { Scanner } from '../rows/row.js';
import { isClock, readDate } from '../values/dates.js';
import { readNumber } from '../values/numbers.js';

const SAMPLE_ROWS = 500;

/** The start of a file's text, from which its layout is worked out. */
export interface Head {
  bytes: Buffer;
  /** Whether that is all of it. */
  whole: boolean;
}

/** A row that is not blank. One that is malformed has no cells. */
export interface SampleRow {
  cells: string[];
  line: number;
  afterBlank: boolean;
}

export function sampleRows(head: Head, scanner: Scanner, skipLines = 0): SampleRow[] {
  const rows: SampleRow[] = [];
  let afterBlank = false;
  scanner.scan(head.bytes, head.whole, (row) => {
    if (rows.length >= SAMPLE_ROWS || row.line <= skipLines) return;
    if (!row.blank) rows.push({ cells: row.fault ? [] : row.texts().map(tidy), line: row.line, afterBlank });
    afterBlank = row.blank;
  });
  return rows;
}

/** Text as it is counted: without padding of any kind, and with accents composed, as all but macOS store them. */
export function tidy(text: string): string {
  return text.trim().normalize('NFC');
}

export function filledCount(cells: readonly string[]): number {
  return cells.filter((cell) => cell !== '').length;
}

/** The commonest number of cells; of two as common, the greater. */
export function usualWidth(rows: readonly SampleRow[]): number {
  const counts = new Map<number, number>();
  for (const { cells } of rows) counts.set(cells.length, (counts.get(cells.length) ?? 0) + 1);
  return [...counts].toSorted((left, right) => right[1] - left[1] || right[0] - left[0])[0]?.[0] ?? 0;
}

export function isNumber(text: string): boolean {
  const { point, comma } = readNumber(text);
  return (point ?? comma) !== undefined;
}

export function isDate(text: string): boolean {
  const date = readDate(text);
  return typeof date === 'object' ? Object.values(date).some(Boolean) : date !== undefined;
}

/** Whether it is a value of a kind that no column is named by. */
export function looksTyped(text: string): boolean {
  return /\d/.test(text) && (isNumber(text.replace(/%$/, '')) || isDate(text) || isClock(text));
}
