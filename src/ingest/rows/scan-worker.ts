// The entry point of the thread behind `scanAhead`.
import { parentPort, workerData } from 'node:worker_threads';
import { messageOf, SeamlineError } from '../../shared/errors.js';
import { JsonColumns } from './json-columns.js';
import { packRow } from './packed-rows.js';
import { createScanner } from './pieces.js';
import type { Row } from './row.js';
import type { ScanFormat, ScanReply, ScanTask } from './scan-ahead.js';

const { delimiter, wrapped, paths } = workerData as ScanFormat;
const scanner = createScanner(delimiter, { wrapped, columns: paths && new JsonColumns(paths) });

function scan({ buffer, length, final, rows: { numbers } }: ScanTask): ScanReply {
  const rows = { numbers, length: 0, faults: [] };
  let firstLine = 0;
  const visit = (row: Row): void => packRow(row, (firstLine ||= row.line), rows);
  try {
    const used = scanner.scan(Buffer.from(buffer, 0, length), final, visit);
    return { used, firstLine, rows };
  } catch (error) {
    return { code: error instanceof SeamlineError ? error.code : 'internal', message: messageOf(error) };
  }
}

parentPort!.on('message', (task: ScanTask) => parentPort!.postMessage(scan(task)));
