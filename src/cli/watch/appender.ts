import { isDeepStrictEqual } from 'node:util';
import type { Answer, Row } from '../../shared/api.js';
import { rowId } from '../../shared/row-order.js';

const timeOf = (row: Row, column: 'windowStart' | 'windowEnd'): number => Date.parse(row[column] as string);

/** Append mode: each row once, when its window is finished, and again as a correction if it changes after that. */
export class Appender {
  /** By row, what was last given out. */
  private given = new Map<string, Row>();
  /** Every window that ends by this time is finished. */
  private finishedBy = -Infinity;
  /** The windows that were given out because the stream was quiet, by their end. */
  private readonly flushed = new Set<number>();

  constructor(private readonly delayMs: number) {}

  /** The rows that are due now. `eventTime` is the latest known to be counted in the answer. */
  take(answer: Pick<Answer, 'columns' | 'rows'>, stream: { eventTime: number; quiet: boolean }): Row[] {
    const latest = answer.rows.reduce((time, row) => Math.max(time, timeOf(row, 'windowStart')), stream.eventTime);
    const finishedBy = Math.max(this.finishedBy, latest - this.delayMs);
    const given = new Map<string, Row>();
    const due: Row[] = [];
    for (const row of answer.rows) {
      const id = rowId(answer.columns, row);
      const end = timeOf(row, 'windowEnd');
      const before = this.given.get(id);
      const late = before !== undefined || end <= this.finishedBy || this.flushed.has(end);
      if (!late && end > finishedBy && !stream.quiet) continue;
      given.set(id, row);
      if (!before || !sameValues(before, row)) due.push(late ? Object.assign({ ...row }, { correction: true }) : row);
    }
    for (const row of due) this.flushed.add(timeOf(row, 'windowEnd'));
    for (const end of this.flushed) if (end <= finishedBy) this.flushed.delete(end);
    this.given = given;
    this.finishedBy = finishedBy;
    return due;
  }
}

/** A batch run moves shares from one layer to the other, which corrects nothing. */
function sameValues(left: Row, right: Row): boolean {
  return left === right || isDeepStrictEqual({ ...left, batch: 0, speed: 0 }, { ...right, batch: 0, speed: 0 });
}
