import type { Answer } from '../../shared/api.js';
import { Listeners, sleep, within } from '../../shared/async.js';
import type { SinkDefinition } from '../../shared/definitions.js';
import { messageOf } from '../../shared/errors.js';
import type { Ports } from '../../shared/ports/backend.js';
import type { OpenSink, SinkWriter } from '../../shared/ports/sink.js';
import type { Logger, Queries, Service } from '../../shared/services.js';
import { Lease, RENEW_MS } from './lease.js';
import { Mirror } from './mirror.js';

const PAGE = 'limit=10000';
const PAUSE_MS = 250;
const RETRY_MS = 3000;
const STOP_MS = 1500;

export interface SinkContext extends Pick<Ports, 'registers' | 'hints'> {
  queries: Pick<Queries, 'answer' | 'onChange'>;
  openSink: OpenSink;
  processId: string;
  logger: Logger;
}

interface Target {
  term: number;
  fingerprint: string;
  writer: SinkWriter;
  mirror: Mirror;
}

/** One sink in one process. It stands by until it has the lease, and then keeps the target equal to the view. */
export class SinkRunner implements Service {
  private readonly lease: Lease;
  private readonly stopping = new AbortController();
  private readonly woken = new Listeners();
  private readonly failures: { lease: string | null; write: string | null } = { lease: null, write: null };
  private readonly loops: Promise<unknown>;
  private target: Target | null = null;
  private behind = true;

  constructor(
    private readonly sink: SinkDefinition,
    private readonly context: SinkContext,
  ) {
    this.lease = new Lease(context, sink.name, context.processId);
    this.loops = Promise.all([this.keepLease(), this.keepWriting()]);
  }

  problems(): string[] {
    const failure = this.failures.lease ?? this.failures.write;
    return failure === null ? [] : [`The sink ${this.sink.name} is not being written: ${failure}`];
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await within<unknown>(STOP_MS, this.loops, () => null);
  }

  private async keepLease(): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        if (!(await this.lease.renew())) this.note('write', null);
        this.note('lease', null);
      } catch (error) {
        this.note('lease', messageOf(error));
      }
      this.woken.emit();
      await sleep(RENEW_MS, signal);
    }
    // Otherwise the lease runs out by itself.
    await this.lease.release().catch(() => {});
  }

  private async keepWriting(): Promise<void> {
    const { signal } = this.stopping;
    const stopListening = this.context.queries.onChange(this.sink.view, () => {
      this.behind = true;
      this.woken.emit();
    });
    while (!signal.aborted) {
      if (this.target && this.target.term !== this.lease.term) await this.closeTarget();
      if (this.lease.held && (this.behind || this.target === null)) await sleep(await this.pass(), signal);
      else await this.woken.next(RENEW_MS, signal);
    }
    stopListening();
    await this.closeTarget();
  }

  /** Gives how long to rest. A pass reads the whole view, so a large one rests for longer and leaves time for queries. */
  private async pass(): Promise<number> {
    const startedAt = performance.now();
    const rest = (): number => Math.max(PAUSE_MS, Math.min(3 * (performance.now() - startedAt), 30_000));
    this.behind = false;
    try {
      const first = await this.context.queries.answer(this.sink.view, PAGE);
      const whole = first.complete && (await (await this.targetFor(first)).mirror.update(this.pagesFrom(first)));
      if (whole) this.note('write', null);
      else this.behind = true;
      return whole ? rest() : Math.max(rest(), 1000);
    } catch (error) {
      if (!this.stopping.signal.aborted) this.note('write', messageOf(error));
      await this.closeTarget();
      return RETRY_MS;
    }
  }

  /** Stops short at a page that is not complete, or that comes from another definition. */
  private async *pagesFrom(first: Answer): AsyncGenerator<Answer> {
    for (let page = first; page.complete && page.fingerprint === first.fingerprint;) {
      yield page;
      if (page.next === undefined) return;
      page = await this.context.queries.answer(this.sink.view, `${PAGE}&cursor=${encodeURIComponent(page.next)}`);
    }
  }

  /** A target that has just been opened is rewritten in full. */
  private async targetFor({ fingerprint, columns }: Answer): Promise<Target> {
    if (this.target?.fingerprint === fingerprint) return this.target;
    await this.closeTarget();
    const { term } = this.lease;
    const stamp = (): number => this.lease.stamp(term);
    const writer = await this.context.openSink(this.sink, columns, stamp());
    try {
      return (this.target = { term, fingerprint, writer, mirror: new Mirror(writer, await writer.heldKeys(), stamp) });
    } catch (error) {
      await writer.close();
      throw error;
    }
  }

  private async closeTarget(): Promise<void> {
    const { target } = this;
    if (target === null) return;
    this.target = null;
    await target.writer.close().catch(() => {});
  }

  private note(what: 'lease' | 'write', failure: string | null): void {
    if (failure !== null && failure !== this.failures[what]) {
      this.context.logger.warn({ sink: this.sink.name, failure }, 'A sink is not being written');
    }
    this.failures[what] = failure;
  }
}
