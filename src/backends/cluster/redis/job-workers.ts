import { WaitingError, Worker, type Job } from 'bullmq';
import { nextTurn, within } from '../../../shared/async.js';
import { messageOf } from '../../../shared/errors.js';
import type { JobHandlers } from '../../../shared/ports/jobs.js';
import type { Logger } from '../../../shared/services.js';
import { RECONNECT_MS } from '../failure.js';
import type { Connections } from './connections.js';
import type { FlowRecords, JobData, JobKind } from './flow-records.js';

/** A worker that has not renewed a job's lock for this long is taken for dead. */
const LOCK_MS = 8000;
const DRAIN_MS = 800;

/** A BullMQ worker for each kind of job. */
export function startWorkers(
  { connections, records, logger }: { connections: Connections; records: FlowRecords; logger: Logger },
  handlers: JobHandlers,
  concurrency: number,
): { close(): Promise<void> } {
  const stopping = new AbortController();
  const { signal } = stopping;
  const running = new Set<Promise<unknown>>();
  let taken = 0;

  const perform = async (kind: JobKind, job: Job<JobData>): Promise<unknown> => {
    const { flow, children } = job.data;
    try {
      if (!(await records.isWanted(flow))) return {};
      if (kind === 'child') {
        const value = await handlers.child(job.data.job, signal);
        await records.childDone(flow, job.id!);
        return { value };
      }
      const results = Object.values(await job.getChildrenValues<{ value: unknown }>()).map(({ value }) => value);
      // BullMQ releases a parent when a failed child is removed.
      if (results.length !== children) throw new Error(`Only ${results.length} of ${children} jobs gave a result.`);
      await records.finish(flow, await handlers.parent(job.data.job, results, signal));
      return {};
    } catch (error) {
      await records.fail(flow, messageOf(error));
      throw error;
    }
  };

  // BullMQ needs commands that wait for Redis to come back.
  const connection = connections.create({ enableOfflineQueue: true, maxRetriesPerRequest: null, lazyConnect: false });
  const workers = (['child', 'parent'] as const).map((kind) => {
    const process = (job: Job<JobData>): Promise<unknown> => {
      taken++;
      const work = (signal.aborted ? giveBack(job) : perform(kind, job)).finally(() => running.delete(work));
      running.add(work);
      return work;
    };
    return new Worker<JobData>(kind, process, {
      connection,
      prefix: records.prefix,
      concurrency,
      lockDuration: LOCK_MS,
      lockRenewTime: LOCK_MS / 4,
      stalledInterval: LOCK_MS,
      maxStalledCount: 0,
      runRetryDelay: RECONNECT_MS,
      skipVersionCheck: true,
    }).on('error', (error) => logger.debug({ kind, error: error.message }, 'A job worker met an error'));
  });

  // A ping is answered after BullMQ's own commands: those that report a job's end, and any that takes one more.
  const drain = async (): Promise<void> => {
    let before: number;
    do {
      before = taken;
      await Promise.allSettled(running);
      await nextTurn();
      if (connection.status === 'ready') await connection.ping().catch(() => {});
      await nextTurn();
    } while (taken !== before);
  };

  return {
    async close(): Promise<void> {
      await Promise.all(workers.map((worker) => worker.pause(true)));
      stopping.abort(new Error('The process that held a job stopped.'));
      await within(DRAIN_MS, drain(), () => {});
      await Promise.all(workers.map((worker) => worker.close(true)));
      connections.release(connection);
    },
  };
}

async function giveBack(job: Job): Promise<never> {
  await job.moveToWait(job.token);
  throw new WaitingError();
}
