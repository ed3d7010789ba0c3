import type { RunRecord } from '../shared/api.js';
import { sleep } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import { messageOf } from '../shared/errors.js';
import type { RunLease } from '../shared/state/runs.js';
import { rangeJobs } from './fold-range.js';
import { LEASE_MS, withRenewal, withResult } from './lease.js';
import { planRun } from './plan.js';
import type { Publication } from './publish.js';

type News = Pick<RunLease, 'progress' | 'backfilling'>;
type Result = Pick<RunRecord, 'outcome' | 'generation' | 'records' | 'drift' | 'error'> & { needsFull?: boolean };

async function attemptRun(
  context: Context,
  stream: string,
  lease: RunLease,
  news: News,
  signal: AbortSignal,
): Promise<Result> {
  const { generation } = context.state.stream(stream);
  const unpublished = (): Omit<Result, 'outcome'> => ({
    generation: generation.value?.number ?? null,
    records: 0,
    drift: null,
  });
  try {
    const plan = await planRun(context, stream, lease.attempt, lease.request.full);
    if (plan === null) return { ...unpublished(), outcome: 'nothing_new' };
    news.backfilling = plan.views
      .filter(({ fromStart, definition }) => fromStart && definition.over === 'records')
      .flatMap(({ names }) => names);
    const flow = { id: `run-${lease.attempt}`, children: rangeJobs(plan), parent: plan };
    const onProgress = (done: number): void => void (news.progress = done / (plan.ranges.length + 1));
    const result = (await context.ports.jobs.run(flow, { signal, onProgress })) as Publication;
    if (result.outcome === 'published') return { ...result, generation: plan.number };
    return { ...unpublished(), outcome: 'failed', error: result.error, needsFull: true };
  } catch (error) {
    return { ...unpublished(), outcome: 'failed', error: messageOf(error) };
  }
}

/** Makes one attempt under a lease that this process holds, and records how it went. */
export async function runUnderLease(
  context: Context,
  stream: string,
  lease: RunLease,
  stopping: AbortSignal,
): Promise<void> {
  const { state, metrics, logger } = context;
  const { runs } = state.stream(stream);
  const { attempt, request, startedAt } = lease;
  const news: News = { progress: 0, backfilling: [] };
  const over = new AbortController();
  const end = (): void => over.abort();
  stopping.addEventListener('abort', end);
  if (stopping.aborted) end();

  const renewing = (async (): Promise<void> => {
    for (await sleep(LEASE_MS / 6, over.signal); !over.signal.aborted; await sleep(LEASE_MS / 4, over.signal)) {
      // While the store is down nobody else can take the lease either.
      const now = await runs.update((value) => withRenewal(value, attempt, news)).catch(() => undefined);
      if (now !== undefined && now?.lease?.attempt !== attempt) end();
    }
  })();
  const { needsFull = false, ...result } = await attemptRun(context, stream, lease, news, over.signal);
  const interrupted = over.signal.aborted && result.outcome === 'failed';
  end();
  stopping.removeEventListener('abort', end);
  await renewing;

  const record: RunRecord = {
    id: attempt,
    causes: request.causes,
    full: request.full,
    startedAt: new Date(startedAt).toISOString(),
    durationMs: Math.max(0, Date.now() - startedAt),
    ...result,
  };
  if (!interrupted) {
    metrics.runFinished(stream, record);
    const level = record.outcome === 'failed' || record.drift ? 'warn' : 'debug';
    logger[level]({ stream, ...record }, 'A run ended');
  }
  await runs.update((value) => withResult(value, attempt, interrupted ? null : record, needsFull));
}
