import { createHash } from 'node:crypto';
import { closeSync, createReadStream, openSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf, SeamlineError } from '../../shared/errors.js';
import { Scratch } from '../file/scratch.js';
import type { Table } from '../file/table.js';
import type { BadRow } from '../records/field-reader.js';
import { LF } from '../rows/bytes.js';
import type { Row } from '../rows/row.js';
import { Spool } from './spool.js';

const REPORTED = 20;
const BLOCK_BYTES = 64 * 1024;

/** The rows that cannot become records. */
export class BadRows {
  count = 0;
  /** What is wrong with the first few. */
  readonly reports: string[] = [];
  private readonly scratch = new Scratch();
  private readonly lines = new Spool(this.scratch, BLOCK_BYTES);

  add(row: Row, { why, column }: BadRow): void {
    if (++this.count <= REPORTED) this.reports.push(`Line ${row.line}${column ? `, column ${column}` : ''}: ${why}.`);
    this.lines.sink.putRange(row.bytes, row.start, row.end);
    this.lines.sink.putByte(LF);
    this.lines.added();
  }

  /** Writes them under the file's header into the current folder, ready to be corrected and replayed. Gives the name. */
  async save(path: string, table: Table): Promise<string> {
    const stem = path === '-' ? 'stdin' : basename(path).replace(/(?:\.\w{1,6})?(?:\.gz)?$/i, '');
    const extension = table.layout.delimiter === null ? 'jsonl' : table.layout.delimiter === '\t' ? 'tsv' : 'csv';
    const digest = await digestOf(this.contents(table));
    // An earlier file may hold corrections, so none is overwritten.
    for (let copy = 1; ; copy++) {
      const name = `${stem}.bad${copy > 1 ? `-${copy}` : ''}.${extension}`;
      try {
        const descriptor = openSync(name, 'wx');
        for (const block of this.contents(table)) writeFileSync(descriptor, block);
        closeSync(descriptor);
        return name;
      } catch (cause) {
        if ((cause as NodeJS.ErrnoException).code !== 'EEXIST') {
          const fix = 'Nothing was sent. Run it in a folder that can be written.';
          throw new SeamlineError('unavailable', `Cannot save the bad rows (${messageOf(cause)}). ${fix}`, { cause });
        }
        if ((await digestOf(createReadStream(name))) === digest) return name;
      }
    }
  }

  close(): void {
    this.scratch.close();
  }

  private *contents({ headerLine }: Table): Generator<Buffer> {
    if (headerLine) yield Buffer.concat([headerLine, Buffer.of(LF)]);
    yield* this.lines.blocks();
  }
}

async function digestOf(blocks: Iterable<Buffer> | AsyncIterable<Buffer>): Promise<string> {
  const hash = createHash('sha256');
  for await (const block of blocks) hash.update(block);
  return hash.digest('hex');
}
