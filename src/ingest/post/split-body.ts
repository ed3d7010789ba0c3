import type { StreamDefinition } from '../../shared/definitions.js';
import { hasCode, SeamlineError } from '../../shared/errors.js';
import { CsvScanner } from '../rows/csv-scanner.js';
import { JsonColumns } from '../rows/json-columns.js';
import { JsonScanner } from '../rows/json-scanner.js';
import { columnsNamed, namesMost, plainFields } from '../rows/names.js';
import { csvCell, type Row } from '../rows/row.js';
import { asUtf8 } from './charset.js';

/** A would-be record. `place` says where in the body it is. */
export interface Piece {
  value: Buffer;
  place(): string;
}

export function refusal(place: string, why: string): SeamlineError {
  return new SeamlineError('invalid_record', `${place}: ${why}. No record was accepted.`);
}

/** The body's format is the stream's, whatever its label: `curl -d` calls everything a form. */
export async function splitBody(stream: StreamDefinition, body: Buffer, contentType?: string): Promise<Piece[]> {
  const { kind } = stream.decoding.format;
  if (kind === 'module') return [{ value: body, place: () => 'The body' }];
  const text = await asUtf8(body, contentType);
  return kind === 'csv' ? splitCsv(stream, text) : splitJson(text);
}

function splitJson(body: Buffer): Piece[] {
  const pieces: Piece[] = [];
  const scanner = new JsonScanner({ wrapped: true, columns: new JsonColumns([]) });
  try {
    scanner.scan(body, true, (row) => {
      const { line } = row;
      const ordinal = pieces.length + 1;
      const place = (): string => (ordinal === line ? `Line ${line}` : `Line ${line}, record ${ordinal}`);
      if (row.fault) throw refusal(place(), row.fault);
      pieces.push({ value: row.raw(), place });
    });
  } catch (error) {
    if (!hasCode(error, 'invalid_file')) throw error;
    throw new SeamlineError('invalid_record', `${error.message} No record was accepted.`);
  }
  return pieces;
}

function splitCsv(stream: StreamDefinition, body: Buffer): Piece[] {
  const names = plainFields(stream).map((field) => field.name);
  // The commas of a JSON object would split it into columns, and text fields would take them.
  if (names.length > 1 && /^\s*(?:\[\s*)?\{\s*"/.test(body.toString('utf8', 0, 256))) {
    throw refusal('The body', `it is JSON, and the stream ${stream.name} takes CSV lines of ${names.join(',')}`);
  }
  const pieces: Piece[] = [];
  let order: Order | null | undefined;
  new CsvScanner(',').scan(body, true, (row) => {
    const { line } = row;
    const place = (): string => `Line ${line}`;
    if (row.fault) throw refusal(place(), row.fault);
    if (order === undefined && !row.blank) {
      const cells = row.texts();
      order = null;
      if (namesMost(cells, names)) {
        order = orderOf(cells, names, place());
        return;
      }
    }
    pieces.push({ value: order && !row.blank ? reordered(row, order, place()) : row.raw(), place });
  });
  return pieces;
}

/** A header's width, and the column of each field under it. */
interface Order {
  width: number;
  columns: number[];
}

/** Null when the header is in the stream's own order. */
function orderOf(header: string[], names: string[], place: string): Order | null {
  const columns = names.map((name) => {
    const [column, ...others] = columnsNamed(header, name);
    if (column !== undefined && others.length === 0) return column;
    const count = column === undefined ? 'no' : 'more than one';
    throw refusal(place, `this header has ${count} column ${name}; the stream's are ${names.join(',')}`);
  });
  const same = header.length === names.length && columns.every((column, field) => column === field);
  return same ? null : { width: header.length, columns };
}

function reordered(row: Row, { width, columns }: Order, place: string): Buffer {
  if (row.count !== width) throw refusal(place, `it has ${row.count} columns, and the header has ${width}`);
  return Buffer.from(columns.map((column) => csvCell(row.text(column))).join(','));
}
