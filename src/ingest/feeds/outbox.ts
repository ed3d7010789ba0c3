import { randomUUID } from 'node:crypto';
import { Listeners, sleep } from '../../shared/async.js';
import { hasCode } from '../../shared/errors.js';
import { type FeedTarget, persistently } from './target.js';

export interface FeedRecord {
  /** One JSON object, as the source wrote it. */
  text: string;
  /** Asked once for each record, in order, just before it is sent. */
  isRepeat?(signal: AbortSignal): Promise<boolean>;
}

export interface FeedCounts {
  sent: number;
  /** Left out because the stream has them already. */
  repeats: number;
  /** Not valid for the stream. */
  refused: number;
  /** Dropped because the buffer was full, or unconfirmed when the feed stopped. */
  lost: number;
}

const POST_LENGTH = 1024 * 1024;
/** On a cluster every post with a key is a transaction, so a busy feed gathers its records for this long. */
const POST_INTERVAL_MS = 500;
const QUOTED_LENGTH = 500;

/** Holds a feed's records, up to a limit, and posts each exactly once, in order. */
export class Outbox {
  readonly counts: FeedCounts = { sent: 0, repeats: 0, refused: 0, lost: 0 };
  private readonly waiting: FeedRecord[] = [];
  private readonly arrivals = new Listeners();
  private waitingLength = 0;
  private added = 0;
  private overflowing = false;
  private closed = false;

  constructor(
    private readonly target: FeedTarget,
    private readonly capacity: number,
  ) {}

  add(record: FeedRecord): void {
    this.added++;
    if (this.waitingLength + record.text.length > this.capacity) {
      if (!this.overflowing) this.target.report('The buffer is full: new records are lost until Seamline takes some.');
      this.overflowing = true;
      return;
    }
    this.waiting.push(record);
    this.waitingLength += record.text.length;
    this.arrivals.emit();
  }

  close(): void {
    this.closed = true;
    this.arrivals.emit();
  }

  /** Sends until it is closed and empty, or until `abandon` aborts. */
  async deliver(abandon: AbortSignal): Promise<void> {
    const { counts, waiting } = this;
    try {
      while (!this.closed || waiting.length > 0) {
        if (waiting.length === 0) await this.arrivals.next(60_000, abandon);
        const texts: string[] = [];
        for (const record of this.take()) {
          if (await record.isRepeat?.(abandon)) counts.repeats++;
          else texts.push(record.text);
        }
        await this.send(texts, abandon);
        if (!this.closed && this.waitingLength < POST_LENGTH) await sleep(POST_INTERVAL_MS, abandon);
        abandon.throwIfAborted();
      }
    } catch (error) {
      if (!abandon.aborted) throw error;
    } finally {
      counts.lost = this.added - counts.sent - counts.repeats - counts.refused;
    }
  }

  private take(): FeedRecord[] {
    let count = 0;
    let length = 0;
    while (count < this.waiting.length && length < POST_LENGTH) length += this.waiting[count++]!.text.length;
    this.waitingLength -= length;
    if (this.waitingLength === 0) this.overflowing = false;
    return this.waiting.splice(0, count);
  }

  /** A post is all or nothing, so a refused one is halved until the records at fault stand alone. */
  private async send(texts: string[], signal: AbortSignal): Promise<void> {
    if (texts.length === 0) return;
    const { server, stream, report } = this.target;
    const options = { idempotencyKey: randomUUID(), signal };
    try {
      await persistently(this.target, signal, () => server.post(stream, `[${texts.join(',')}]`, options));
      this.counts.sent += texts.length;
    } catch (error) {
      if (!hasCode(error, 'invalid_record') && !hasCode(error, 'too_large')) throw error;
      if (texts.length === 1) {
        this.counts.refused++;
        return report(`Refused: ${error.message} The record was ${texts[0]!.slice(0, QUOTED_LENGTH)}`);
      }
      await this.send(texts.slice(0, texts.length >> 1), signal);
      await this.send(texts.slice(texts.length >> 1), signal);
    }
  }
}
