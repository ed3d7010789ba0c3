import { CsvScanner } from '../rows/csv-scanner.js';
import { JsonColumns } from '../rows/json-columns.js';
import { JsonScanner } from '../rows/json-scanner.js';
import { quoted } from '../rows/row.js';
import { declaredDelimiter, findDelimiter, type Expected } from './delimiter.js';
import { findTableStart, isUnitsRow } from './header.js';
import type { Note, ReadOptions } from './options.js';
import { sampleRows, usualWidth, type Head, type SampleRow } from './sample.js';

/** How a file's text is arranged. */
export interface Layout {
  /** Null for JSON. */
  delimiter: string | null;
  /** Whether JSON rows are the elements of an array. */
  wrapped: boolean;
  /** For JSON objects, where each column's value is: those seen in the sample. */
  paths: string[][] | null;
  /** The columns' names, or null where they have none. */
  header: string[] | null;
  /** The number of columns, less empty ones at the end that have no name. */
  width: number;
  skipLines: number;
  /** How many rows that are not blank come between those lines and the data. */
  skipRows: number;
  /** The first rows of data. */
  sample: string[][];
}

const LEADING_COMMENTS = /^\s*(?:(?:#|\/\/|```).*[\r\n]\s*)*/;
const JSON_OBJECTS = /^\{\s*["}]/;
const JSON_WRAPPED = /^\[\s*(?:(?<objects>\{\s*["}]|\]\s*$)|\[)/;
const JSON_ARRAY_LINE = /^\[[ \t]*(?:"|-?\d|null|true|false).*\],?[ \t]*(?:[\r\n]|$)/;

export function findLayout(head: Head, expected: Expected | null, options: ReadOptions, note: Note): Layout {
  const text = head.bytes.toString('utf8', 0, 64 * 1024).replace(LEADING_COMMENTS, '');
  const array = JSON_WRAPPED.exec(text);
  const objects = JSON_OBJECTS.test(text) || array?.groups!.objects !== undefined;
  const wrapped = array !== null;
  if (options.delimiter === undefined && objects) return objectLayout(head, wrapped);
  if (options.delimiter === undefined && (wrapped || isArrayLine(text))) {
    const rows = sampleRows(head, new JsonScanner({ wrapped, columns: null }));
    return { delimiter: null, wrapped, paths: null, skipLines: 0, ...tableIn(rows, expected, options, note) };
  }
  const declared = declaredDelimiter(head);
  const skipLines = Math.max(options.skipLines ?? 0, declared === undefined ? 0 : 1);
  const delimiter = options.delimiter ?? declared ?? findDelimiter(head, expected, skipLines);
  const rows = sampleRows(head, new CsvScanner(delimiter), skipLines);
  return { delimiter, wrapped: false, paths: null, skipLines, ...tableIn(rows, expected, options, note) };
}

/** A delimited file may begin with a bracket too: `[2024-01-31],started,[a]`. */
function isArrayLine(text: string): boolean {
  try {
    return Array.isArray(JSON.parse(JSON_ARRAY_LINE.exec(text)?.[0].replace(/,\s*$/, '') ?? 'null'));
  } catch {
    return false;
  }
}

function objectLayout(head: Head, wrapped: boolean): Layout {
  const columns = new JsonColumns();
  const sample = sampleRows(head, new JsonScanner({ wrapped, columns })).map((row) => row.cells);
  const { paths } = columns;
  const header = paths.map((path) => path.join('.'));
  return { delimiter: null, wrapped, paths, header, width: paths.length, skipLines: 0, skipRows: 0, sample };
}

function tableIn(
  rows: SampleRow[],
  expected: Expected | null,
  options: ReadOptions,
  note: Note,
): Pick<Layout, 'header' | 'width' | 'skipRows' | 'sample'> {
  const { index, hasHeader, assumed } = findTableStart(rows, expected, options.header);
  const start = rows[index];
  if (start && index > 0) {
    const title = quoted(rows[0]!.cells.filter(Boolean).join(' '));
    note(`The table begins on line ${start.line}. What is above it is left out, from ${title} on.`);
  }
  if (start && assumed) {
    const other = hasHeader ? 'the header. If it is data, give --no-header' : 'data. If it is a header, give --header';
    note(`Line ${start.line} is taken as ${other}.`);
  }
  const header = hasHeader && start ? start.cells : null;
  const hasUnits = header !== null && isUnitsRow(rows, index + 1);
  if (hasUnits) note(`Line ${rows[index + 1]!.line} is left out as part of the header.`);
  const skipRows = index + Number(header !== null) + Number(hasUnits);
  const data = rows.slice(skipRows);
  const sample = data.map((row) => row.cells);
  let width = header?.length ?? usualWidth(data);
  const isUnused = (column: number): boolean => !header?.[column] && sample.every((cells) => !cells[column]);
  // Without a header, an empty last column may be one of the stream's fields.
  const fewest = header ? 1 : (expected?.fields ?? width);
  while (width > fewest && isUnused(width - 1)) width--;
  return { header: header?.slice(0, width) ?? null, width, skipRows, sample };
}
