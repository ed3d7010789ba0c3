import { setMaxListeners } from 'node:events';
import { messageOf, SeamlineError } from '../../shared/errors.js';
import type { Flow, JobHandlers, Jobs } from '../../shared/ports/jobs.js';

type Kind = keyof JobHandlers;

interface Worker {
  handlers: JobHandlers;
  concurrency: number;
  active: Record<Kind, Set<Promise<void>>>;
  signal: AbortSignal;
}

interface Job {
  flow: Flow;
  /** Never fails: the outcome goes to the flow. */
  perform(worker: Worker): Promise<void>;
}

/** Jobs and results pass through JSON, as they do between processes. */
function asJson<T>(value: T): T {
  return JSON.parse(JSON.stringify(value ?? null)) as T;
}

/** Runs flows within one process. */
export class LocalJobs implements Jobs {
  private readonly workers = new Set<Worker>();
  private readonly waiting: Record<Kind, Job[]> = { child: [], parent: [] };

  async work(handlers: JobHandlers, concurrency: number): Promise<{ close(): Promise<void> }> {
    const closing = new AbortController();
    const { signal } = closing;
    setMaxListeners(0, signal);
    const worker: Worker = { handlers, concurrency, active: { child: new Set(), parent: new Set() }, signal };
    this.workers.add(worker);
    this.dispatch();
    return {
      close: async () => {
        this.workers.delete(worker);
        closing.abort();
        await Promise.all([...worker.active.child, ...worker.active.parent]);
      },
    };
  }

  async run(flow: Flow, options: { signal: AbortSignal; onProgress(childrenDone: number): void }): Promise<unknown> {
    const { signal } = options;
    const stopped = (): SeamlineError => new SeamlineError('run_failed', `Flow ${flow.id} was stopped.`);
    if (signal.aborted) throw stopped();
    let onAbort!: () => void;
    const aborted = new Promise<never>((_, reject) => (onAbort = () => reject(stopped())));
    signal.addEventListener('abort', onAbort);
    try {
      const results: unknown[] = [];
      const children = flow.children.map(async (job) => {
        results.push(await this.submit('child', flow, (by) => by.handlers.child(asJson(job), by.signal)));
        options.onProgress(results.length);
      });
      await Promise.race([Promise.all(children), aborted]);
      const parent = this.submit('parent', flow, (by) => by.handlers.parent(asJson(flow.parent), results, by.signal));
      return await Promise.race([parent, aborted]);
    } finally {
      signal.removeEventListener('abort', onAbort);
      this.dropWaiting(flow);
    }
  }

  private submit(kind: Kind, flow: Flow, handle: (worker: Worker) => Promise<unknown>): Promise<unknown> {
    return new Promise((resolve, reject) => {
      const perform = async (worker: Worker): Promise<void> => {
        try {
          resolve(asJson(await handle(worker)));
        } catch (error) {
          this.dropWaiting(flow);
          reject(new SeamlineError('run_failed', messageOf(error), { cause: error }));
        }
      };
      this.waiting[kind].push({ flow, perform });
      queueMicrotask(() => this.dispatch());
    });
  }

  private dropWaiting(flow: Flow): void {
    for (const kind of ['child', 'parent'] as const) {
      this.waiting[kind] = this.waiting[kind].filter((job) => job.flow !== flow);
    }
  }

  private dispatch(): void {
    for (const worker of this.workers) {
      for (const kind of ['child', 'parent'] as const) {
        const active = worker.active[kind];
        while (active.size < worker.concurrency && this.waiting[kind].length > 0) {
          const job = this.waiting[kind].shift()!;
          const performing: Promise<void> = job.perform(worker).then(() => {
            active.delete(performing);
            this.dispatch();
          });
          active.add(performing);
        }
      }
    }
  }
}
