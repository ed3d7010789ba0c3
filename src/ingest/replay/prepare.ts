import type { StreamDefinition } from '../../shared/definitions.js';
import { SeamlineError } from '../../shared/errors.js';
import type { ReadOptions } from '../file/options.js';
import { fileProblem, type Source } from '../file/source.js';
import { Table } from '../file/table.js';
import { expectedOf, type ColumnMap } from '../records/mapping.js';
import { RecordMaker } from '../records/record-maker.js';
import { checkFile, type Checked } from './check.js';
import { openingOf, type Opening } from './identity.js';
import { counted, type Reporter } from './reporter.js';

export interface PrepareOptions extends ReadOptions {
  map: ColumnMap;
  skipBad?: boolean;
}

export interface OpenedFile {
  table: Table;
  opening: Opening;
  /** Reads all of it. Throws if a row is bad, unless such rows are to be skipped. */
  check(digestsAt: readonly number[]): Promise<Checked>;
}

/** Works out how the file's columns fit the stream. Null if it has no rows. */
export async function openFile(
  source: Source,
  stream: StreamDefinition,
  options: PrepareOptions,
  reporter: Reporter,
): Promise<OpenedFile | null> {
  if (stream.decoding.format.kind === 'module') {
    const fix = `POST its records to /streams/${stream.name} one at a time, or produce them to Kafka.`;
    throw new SeamlineError(
      'invalid_usage',
      `A module decodes the stream ${stream.name}, so rows cannot become its records. ${fix}`,
    );
  }
  const table = await Table.open(source, expectedOf(stream, options.map), options, reporter.note);
  const opening = await openingOf(table);
  if (opening === null) {
    reporter.note('The file has no rows.');
    return null;
  }
  const maker = await RecordMaker.open(stream, table, options, reporter.note);

  async function check(digestsAt: readonly number[]): Promise<Checked> {
    const checked = await checkFile(table, maker, digestsAt, reporter);
    const { count, reports } = checked.bad;
    for (const message of [...maker.remarks(), ...reports]) reporter.note(message);
    if (count > reports.length) reporter.note(`${counted(count - reports.length, 'more bad row')} not shown.`);
    if (count === 0 || options.skipBad) return checked;
    checked.close();
    const fix = 'Correct them, or give --skip-bad to send the rest and save these to a file.';
    throw fileProblem(`${counted(count, 'bad row')} of ${checked.spool.slots}, so nothing was sent. ${fix}`);
  }
  return { table, opening, check };
}
