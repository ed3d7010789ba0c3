import { nextTurn, sleep } from '../../shared/async.js';
import { hasCode } from '../../shared/errors.js';
import { Batcher } from '../send/batcher.js';
import type { Slice } from '../send/commits.js';
import { nextStep, parseProgress, progressAt, type FileAtHand, type Step } from './progress.js';
import type { Reporter } from './reporter.js';
import { shuffled } from './shuffle.js';
import { SlotCursor, type Spool } from './spool.js';
import { persistently, type Target } from './target.js';

const SLICE_BYTES = 4 * 1024 * 1024;
/** The commit in flight gets a turn this often while the next slice is being filled. */
const ROWS_PER_TURN = 4096;
const BURST_MS = 1000;

export interface SendOptions {
  /** Rows in each second's burst. */
  rate?: number;
  shuffle?: boolean;
  again?: boolean;
}

/** One file on its way to a target. */
export class Sending {
  /** Records that this process has committed. */
  sent = 0;
  private readonly batcher: Batcher;
  private progress: string | null;
  private burst = { left: 0, nextAt: 0 };

  constructor(
    private readonly to: { target: Target; id: string; partitions: number; progress: string | null },
    private readonly file: FileAtHand & { spool: Spool },
    private readonly options: SendOptions,
    private readonly reporter: Reporter,
  ) {
    this.batcher = new Batcher(to.partitions);
    this.progress = to.progress;
  }

  async run(): Promise<void> {
    const { shuffle = false } = this.options;
    for (let again = this.options.again ?? false; ; again = false) {
      const step = nextStep(parseProgress(this.progress), this.file, { again, shuffle });
      if (step === null) return;
      const { done } = step.version.sending;
      if (done > 0)
        this.reporter.note(`Finishing an earlier replay of this file${again ? ', in place of starting again' : ''}.`);
      try {
        await this.send(step);
      } catch (error) {
        // Another replay of this file is running. Its progress has been read, and the next step starts from there.
        if (!hasCode(error, 'conflict')) throw error;
      }
    }
  }

  private async send(step: Step): Promise<void> {
    const { from, seed } = step.version.sending;
    const total = step.version.rows - from;
    const inOrder = new SlotCursor(this.file.spool.blocks()).skip(from);
    const cursor = seed === null ? inOrder : new SlotCursor(shuffled(inOrder, total, seed));
    let { done } = step.version.sending;
    cursor.skip(done);
    let expected = this.progress;
    let inFlight: Promise<void> = Promise.resolve();
    while (done < total) {
      const { rows, records } = await this.fill(cursor, Math.min(total - done, await this.allowance()));
      this.burst.left -= rows;
      const reached = (done += rows);
      const slice = { expected, progress: progressAt(step, done), batches: this.batcher.finish() };
      expected = slice.progress;
      await inFlight;
      inFlight = this.commit(slice).then(() => {
        this.sent += records;
        this.reporter.progress('Sending', reached / total, reached);
      });
      // Its failure is thrown where it is awaited, which may be a while yet.
      inFlight.catch(() => {});
    }
    await inFlight;
  }

  /** How many rows may go now, after waiting for the next burst if this one is used up. */
  private async allowance(): Promise<number> {
    const { rate } = this.options;
    if (rate === undefined) return Infinity;
    if (this.burst.left === 0) {
      await sleep(Math.max(0, this.burst.nextAt - performance.now()));
      this.burst = { left: rate, nextAt: performance.now() + BURST_MS };
    }
    return this.burst.left;
  }

  private async fill(cursor: SlotCursor, mostRows: number): Promise<{ rows: number; records: number }> {
    const { batcher } = this;
    const { spool } = this.file;
    batcher.begin(Math.min(SLICE_BYTES, (mostRows * spool.bytes) / spool.slots));
    const filled = { rows: 0, records: 0, bytes: 0 };
    while (filled.rows < mostRows && filled.bytes < SLICE_BYTES) {
      fillSome(cursor, batcher, Math.min(mostRows, filled.rows + ROWS_PER_TURN), filled);
      await nextTurn();
    }
    return filled;
  }

  private async commit(slice: Slice): Promise<void> {
    const { target, id } = this.to;
    try {
      await persistently(() => target.commit(id, slice));
      this.progress = slice.progress;
    } catch (error) {
      if (!hasCode(error, 'conflict')) throw error;
      ({ progress: this.progress } = await persistently(() => target.open(id)));
      // It is the same if an attempt whose answer was lost went through.
      if (this.progress !== slice.progress) throw error;
    }
  }
}

function fillSome(
  cursor: SlotCursor,
  batcher: Batcher,
  untilRows: number,
  filled: { rows: number; records: number; bytes: number },
): void {
  for (; filled.rows < untilRows && filled.bytes < SLICE_BYTES; filled.rows++) {
    if (!cursor.next()) throw new Error('The temporary copy of the file ends early.');
    if (!cursor.filled) continue;
    batcher.add(cursor.key(), cursor.bytes, cursor.valueStart, cursor.valueEnd);
    filled.records++;
    filled.bytes += cursor.slotEnd - cursor.slotStart;
  }
}
