import { Scratch } from '../file/scratch.js';
import type { Table } from '../file/table.js';
import { BadRow } from '../records/field-reader.js';
import type { RecordMaker } from '../records/record-maker.js';
import { BadRows } from './bad-rows.js';
import { RowDigests } from './identity.js';
import type { Reporter } from './reporter.js';
import { Spool } from './spool.js';

const BLOCK_BYTES = 1024 * 1024;

/** A file that has been read to its end: a slot for each row, and what is known about them. */
export class Checked {
  readonly bad = new BadRows();
  readonly identity: RowDigests;
  private readonly scratch = new Scratch();
  readonly spool = new Spool(this.scratch, BLOCK_BYTES);

  constructor(digestsAt: readonly number[]) {
    this.identity = new RowDigests(digestsAt);
  }

  close(): void {
    this.scratch.close();
    this.bad.close();
  }
}

/** Makes every row's record before any is sent. A second pass is needed only if the first misread a value. */
export async function checkFile(
  table: Table,
  maker: RecordMaker,
  digestsAt: readonly number[],
  reporter: Reporter,
): Promise<Checked> {
  for (;;) {
    const checked = new Checked(digestsAt);
    let isFinal = false;
    try {
      await readInto(checked, table, maker, reporter);
      isFinal = !maker.settle();
      if (isFinal) return checked;
    } finally {
      if (!isFinal) checked.close();
    }
  }
}

async function readInto(checked: Checked, table: Table, maker: RecordMaker, reporter: Reporter): Promise<void> {
  const { spool, bad, identity } = checked;
  await table.readAll(
    {
      row(row) {
        spool.begin();
        try {
          spool.end(maker.make(row, spool.sink));
          identity.add(row, true);
        } catch (thrown) {
          if (!(thrown instanceof BadRow)) throw thrown;
          spool.endEmpty();
          identity.add(row, false);
          bad.add(row, thrown);
        }
      },
      chunkEnd(bytes, used) {
        identity.chunkEnd(bytes, used);
        reporter.progress('Reading', table.source.share, spool.slots);
      },
    },
    table.layout.paths,
  );
  identity.finish();
}
