import type { FlowJob, FlowProducer } from 'bullmq';
import { Listeners } from '../../../shared/async.js';
import { SeamlineError } from '../../../shared/errors.js';
import type { Flow, JobHandlers, Jobs } from '../../../shared/ports/jobs.js';
import type { Logger } from '../../../shared/services.js';
import type { Connections } from './connections.js';
import { jobId, type FlowRecords, type JobData, type JobKind } from './flow-records.js';

const POLL_MS = 500;
/** How long jobs may wait while no worker is busy. An idle worker looks for jobs every five seconds at worst. */
const UNTAKEN_MS = 10_000;

type RunOptions = Parameters<Jobs['run']>[1];

/** BullMQ is loaded only when it is first needed, since most roles never use it. */
export class BullJobs implements Jobs {
  private producer: Promise<FlowProducer> | null = null;
  private readonly working = new Set<{ close(): Promise<void> }>();
  private readonly closing = new AbortController();

  constructor(
    private readonly connections: Connections,
    private readonly records: FlowRecords,
    private readonly logger: Logger,
  ) {}

  async work(handlers: JobHandlers, concurrency: number): Promise<{ close(): Promise<void> }> {
    const { startWorkers } = await import('./job-workers.js');
    const { connections, records, logger } = this;
    const workers = startWorkers({ connections, records, logger }, handlers, concurrency);
    this.working.add(workers);
    return { close: async () => void (this.working.delete(workers) && (await workers.close())) };
  }

  async run(flow: Flow, options: RunOptions): Promise<unknown> {
    const producer = await this.flowProducer();
    if (options.signal.aborted) throw cancelled();
    try {
      await this.records.open(flow.id);
      await this.connections.guard(producer.add(treeOf(flow)));
      return await this.follow(flow.id, options);
    } finally {
      this.records.forget(flow.id);
    }
  }

  async close(): Promise<void> {
    this.closing.abort();
    const working = [...this.working];
    this.working.clear();
    await Promise.all(working.map((workers) => workers.close()));
    await (await this.producer)?.close();
  }

  private flowProducer(): Promise<FlowProducer> {
    return (this.producer ??= import('bullmq').then(({ FlowProducer }) => {
      // With either check, one failure to reach Redis would leave the producer broken for good.
      const unchecked = { skipVersionCheck: true, skipWaitingForReady: true };
      return new FlowProducer({ connection: this.connections.main, prefix: this.records.prefix, ...unchecked });
    }));
  }

  private async follow(flow: string, { signal, onProgress }: RunOptions): Promise<unknown> {
    const woken = new Listeners();
    let changed = false;
    const wake = (): void => {
      changed = true;
      woken.emit();
    };
    const stopListening = this.records.changes.listen((id) => id === flow && wake());
    this.closing.signal.addEventListener('abort', wake);
    try {
      let reported = 0;
      let activeAt = performance.now();
      while (!signal.aborted && !this.closing.signal.aborted) {
        changed = false;
        const { childrenDone, result, error, workersBusy } = await this.records.inspect(flow);
        if (workersBusy || childrenDone > reported) activeAt = performance.now();
        while (reported < childrenDone) onProgress(++reported);
        if (result) return result.value;
        if (error !== undefined) throw new SeamlineError('run_failed', error);
        if (performance.now() - activeAt > UNTAKEN_MS) {
          throw new SeamlineError('run_failed', 'The jobs stalled: no process with the batch role took them.');
        }
        if (!changed) await woken.next(POLL_MS, signal);
      }
      throw cancelled();
    } finally {
      stopListening();
      this.closing.signal.removeEventListener('abort', wake);
    }
  }
}

const cancelled = (): SeamlineError => new SeamlineError('run_failed', 'The jobs were cancelled.');

function treeOf(flow: Flow): FlowJob {
  const node = (kind: JobKind, job: unknown, child: number | null): FlowJob => ({
    name: kind,
    queueName: kind,
    data: { flow: flow.id, job, children: flow.children.length } satisfies JobData,
    opts: {
      jobId: jobId(flow.id, child),
      removeOnComplete: true,
      removeOnFail: true,
      ...(kind === 'child' && { failParentOnFailure: true }),
    },
  });
  return { ...node('parent', flow.parent, null), children: flow.children.map((job, at) => node('child', job, at)) };
}
