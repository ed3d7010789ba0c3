import { countNamed, namesMost } from '../rows/names.js';
import { meansNoValue } from '../values/numbers.js';
import type { Expected } from './delimiter.js';
import { filledCount, looksTyped, usualWidth, type SampleRow } from './sample.js';

/** Titles and export details take no more rows than this. */
const TOP_ROWS = 30;

const DETAIL = /:$|^(?:export|generat|report|creat|print|date|period|source|account|rows|from|to\b)/i;
const UNIT = /^(?:[-=:]+|\[\D*\]|\(\D*\)|\p{Sc}|%|°[CF]|[km]?(?:g|m|s|Wh?)|USD|EUR|GBP|pcs)$/u;

/** Where a table begins among the sample's rows. */
export interface TableStart {
  /** The header, or else the first row of data. */
  index: number;
  hasHeader: boolean;
  /** Whether nothing in the file shows whether it has a header. */
  assumed: boolean;
}

export function findTableStart(rows: SampleRow[], expected: Expected | null, header: boolean | undefined): TableStart {
  const width = usualWidth(rows);
  const afterTitle = Math.max(
    0,
    rows.findIndex((_, index) => !isTitle(rows, index, width)),
  );
  const headerAt = (index: number, assumed = false): TableStart => ({ index, hasHeader: true, assumed });
  const none = { index: afterTitle, hasHeader: false, assumed: false };
  if (header === false) return none;

  const typed = typedColumns(rows, width);
  const byTypes = typed.length > 0 ? headerAboveData(rows, width, typed) : -1;
  const byNames = headerWithNames(rows, expected?.names ?? [], byTypes);
  if (byNames >= 0) return headerAt(byNames);
  if (byTypes >= 0) return headerAt(byTypes);
  const first = rows[afterTitle]?.cells ?? [];
  if (header || isRunOfYears(first)) return headerAt(afterTitle);
  if (typed.some((column) => first[column])) return none;
  // Only text, or numbers without a name above them: a row is data if its values come again below it.
  const below = rows.slice(afterTitle + 1);
  if (first.some((cell, column) => cell !== '' && below.some((row) => row.cells[column] === cell))) return none;
  if (expected === null) return headerAt(afterTitle, true);
  return countNamed(first, expected.names) > 0 ? headerAt(afterTitle) : { ...none, assumed: true };
}

/** A row under the header that has only units or rules, above columns of numbers. */
export function isUnitsRow(rows: SampleRow[], index: number): boolean {
  const [cells = [], below = []] = [rows[index]?.cells, rows[index + 1]?.cells];
  const filled = cells.filter(Boolean);
  return filled.length > 0 && filled.every((cell) => UNIT.test(cell)) && below.some(looksTyped);
}

/** Words alone on a line, or a comment. */
function isTitle(rows: SampleRow[], index: number, width: number): boolean {
  const { cells } = rows[index]!;
  const setApart = cells.length !== width || rows[index + 1]?.afterBlank === true;
  if (cells[0]?.startsWith('# ') && setApart) return true;
  const alone = filledCount(cells) === 1 && /\p{L}/u.test(cells[0] ?? '');
  return alone && setApart && (width > 1 || index === 0) && index < TOP_ROWS;
}

function headerWithNames(rows: SampleRow[], names: string[], byTypes: number): number {
  const counts = rows.slice(0, TOP_ROWS).map(({ cells }) => countNamed(cells, names));
  const index = counts.indexOf(Math.max(...counts));
  const row = rows[index];
  if (!row || !namesMost(row.cells, names)) return -1;
  // Full rows above it are data, and then it is the header of a second file that was joined on.
  const onlyTitlesAbove = rows.slice(0, index).every(({ cells }) => filledCount(cells) < filledCount(row.cells));
  const nothingTypedAbove = rows.slice(0, index).every(({ cells }) => !cells.some(looksTyped));
  return index <= byTypes || row.afterBlank || onlyTitlesAbove || (index === 1 && nothingTypedAbove) ? index : -1;
}

/** The columns that mostly hold numbers or dates, judged by the later rows. */
function typedColumns(rows: SampleRow[], width: number): number[] {
  const later = rows.slice(Math.min(TOP_ROWS, rows.length >> 1)).slice(0, 50);
  return Array.from({ length: width }, (_, column) => column).filter((column) => {
    const values = later.map(({ cells }) => cells[column] ?? '').filter(hasValue);
    return values.filter(looksTyped).length * 2 > values.length;
  });
}

/** The fullest row of words above the first row of data, or -1. */
function headerAboveData(rows: SampleRow[], width: number, typed: number[]): number {
  const top = rows.slice(0, TOP_ROWS);
  const typedCells = ({ cells }: SampleRow): string[] => typed.map((column) => cells[column] ?? '').filter(hasValue);
  const isWordy = (row: SampleRow): boolean =>
    typedCells(row).filter(looksTyped).length * 2 < typedCells(row).length && filledCount(row.cells) * 2 >= width;
  const isData = (row: SampleRow): boolean =>
    row.cells.length >= width && !isWordy(row) && filledCount(row.cells) * 2 > width && typedCells(row).length > 0;
  // Export details can look like data, but a blank line sets them apart from the header.
  const isDetail = ({ cells }: SampleRow): boolean => filledCount(cells) < width || DETAIL.test(cells[0]!);
  const afterDetails = top.findIndex((row) => row.afterBlank && isWordy(row));
  const from = afterDetails > 0 && top.slice(0, afterDetails).every(isDetail) ? afterDetails : 0;
  const firstData = top.findIndex((row, index) => index >= from && isData(row));
  const candidates = top.slice(from, firstData < 0 ? from + 1 : firstData).filter(isWordy);
  const variety = (row: SampleRow): number => new Set(row.cells.filter(Boolean)).size;
  const [fullest] = candidates.toSorted((left, right) => variety(right) - variety(left));
  return fullest ? rows.indexOf(fullest) : -1;
}

/** As in `Country,2019,2020,2021`. */
function isRunOfYears(cells: string[]): boolean {
  const years = cells.filter(looksTyped);
  const follows = (year: string, index: number): boolean =>
    /^(?:19|20)\d\d$/.test(year) && (index === 0 || Math.abs(Number(year) - Number(years[index - 1])) === 1);
  return years.length >= 2 && years.length < cells.length && years.every(follows);
}

function hasValue(cell: string): boolean {
  return cell !== '' && !meansNoValue(cell);
}
