import { SeamlineError } from '../../shared/errors.js';
import { CsvScanner } from '../rows/csv-scanner.js';
import { countNamed } from '../rows/names.js';
import { DELIMITERS } from './options.js';
import { isNumber, looksTyped, sampleRows, usualWidth, type Head, type SampleRow } from './sample.js';

const HEAD_BYTES = 64 * 1024;
const HEADER_ROWS = 30;

/** What the stream expects of the file. */
export interface Expected {
  /** The names of the columns that are looked for. */
  names: string[];
  fields: number;
}

interface Split {
  name: string;
  delimiter: string;
  rows: SampleRow[];
  width: number;
  /** How many rows have that width. */
  even: number;
  named: number;
}

/** Excel's way to state the delimiter, on the first line. */
export function declaredDelimiter(head: Head): string | undefined {
  return /^\ufeff?"?sep=([^\r\n"])"?[,;\t]*\r?(?:\r|\n)/i.exec(head.bytes.toString('utf8', 0, 256))?.[1];
}

export function findDelimiter(whole: Head, expected: Expected | null, skipLines: number): string {
  const head = whole.bytes.length > HEAD_BYTES ? { bytes: whole.bytes.subarray(0, HEAD_BYTES), whole: false } : whole;
  const splits = Object.entries(DELIMITERS).map(([name, delimiter]): Split => {
    const rows = sampleRows(head, new CsvScanner(delimiter), skipLines);
    const width = usualWidth(rows);
    const names = rows.slice(0, HEADER_ROWS).map(({ cells }) => countNamed(cells, expected?.names ?? []));
    const even = rows.filter(({ cells }) => cells.length === width).length;
    return { name, delimiter, rows, width, even, named: Math.max(0, ...names) };
  });
  let best = splits.filter((split) => split.width > 1);
  if (best.length === 0)
    return splits.find(({ rows }) => rows.every(({ cells }) => cells.length === 1))?.delimiter ?? ',';
  if (best.length === 1 && isOneColumn(best[0]!, expected)) return DELIMITERS.semicolon;
  const criteria: ((split: Split) => number | boolean)[] = [
    // Names are matched loosely, so one alone may be a whole line that was not split.
    (split) => split.named > 1 && split.named,
    (split) => split.width === expected?.fields && split.even * 2 > split.rows.length,
    (split) => split.even,
    (split) => split.delimiter === DELIMITERS.tab,
    (split) => split.delimiter !== ',' && hasCommasOnlyInValues(split),
  ];
  for (const criterion of criteria) {
    const top = Math.max(...best.map((split) => Number(criterion(split))));
    best = best.filter((split) => Number(criterion(split)) === top);
  }
  if (best.length === 1) return best[0]!.delimiter;
  const answers = best.map(({ name, width }) => `--delimiter ${name} for ${width} columns`).join(', or ');
  throw new SeamlineError('invalid_file', `The rows split evenly in more than one way. Give ${answers}.`);
}

/** One named column of numbers with decimal commas. */
function isOneColumn({ delimiter, width, rows }: Split, expected: Expected | null): boolean {
  if (delimiter !== ',' || width !== 2 || !(expected ? expected.fields === 1 : rows[0]!.cells.length === 1))
    return false;
  return rows.slice(1).every(({ cells }) => isNumber(cells.join(',')));
}

/** Decimal commas, or commas followed by a space as in a name or a date, do not separate columns. */
function hasCommasOnlyInValues({ rows, width }: Split): boolean {
  const cells = rows.filter((row) => row.cells.length === width).flatMap((row) => row.cells);
  const withCommas = cells.filter((cell) => cell.includes(','));
  return withCommas.length > 0 && withCommas.every((cell) => looksTyped(cell) || !/,(?! )/.test(cell));
}
