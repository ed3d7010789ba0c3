import { afterAll, afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { uniqueName } from '../support/backend.js';
import { until } from '../support/until.js';
import { openBackend } from './open.js';

let backend, worker;
beforeAll(async () => (backend = await openBackend()));
afterEach(() => worker.close());
afterAll(() => backend.close());

const handlers = {
  child: async ({ n }) => ({ square: n * n }),
  parent: async (job, results) => ({ job, squares: results.map(({ square }) => square).sort((a, b) => a - b) }),
};

async function work(overrides = {}, concurrency = 2) {
  worker = await backend.jobs.work({ ...handlers, ...overrides }, concurrency);
}

function run(numbers, options = {}) {
  const flow = { id: uniqueName().replace('_', '-'), children: numbers.map((n) => ({ n })), parent: { name: 'é' } };
  return backend.jobs.run(flow, { signal: new AbortController().signal, onProgress() {}, ...options });
}

describe('a flow', () => {
  it("gives its parent every child's result, and reports progress that never goes back", async () => {
    await work();
    const progress = [];
    const result = await run([3, 1, 2], { onProgress: (done) => progress.push(done) });
    expect(result).toEqual({ job: { name: 'é' }, squares: [1, 4, 9] });
    expect(progress).toEqual(progress.filter((done) => done <= 3).sort());
  });

  it('reports the children that are done while others still run', async () => {
    const onProgress = vi.fn();
    const seenOne = () => until(() => expect(onProgress).toHaveBeenCalledWith(1));
    await work({ child: async (job) => (job.n === 2 && (await seenOne()), handlers.child(job)) });
    expect((await run([1, 2], { onProgress })).squares).toEqual([1, 4]);
  });

  it('may have no children', async () => {
    await work();
    expect((await run([])).squares).toEqual([]);
  });

  it('keeps its results apart from those of other flows, within the concurrency', async () => {
    let [active, most] = [0, 0];
    const child = async (job) => {
      most = Math.max(most, ++active);
      await sleep(20);
      active--;
      return handlers.child(job);
    };
    await work({ child });
    const results = await Promise.all([run([1, 2, 3]), run([4, 5, 6])]);
    expect(results.map(({ squares }) => squares.join())).toEqual(['1,4,9', '16,25,36']);
    expect(most).toBeLessThanOrEqual(2);
  });

  it("fails with a child's message, and its parent never runs", async () => {
    const parent = vi.fn(handlers.parent);
    await work({ child: (job) => (job.n === 2 ? Promise.reject(new Error('no twos')) : handlers.child(job)), parent });
    await expect(run([1, 2, 3])).rejects.toThrow('no twos');
    expect((await run([5])).squares).toEqual([25]);
    expect(parent).toHaveBeenCalledTimes(1);
  });

  it("fails with its parent's message", async () => {
    await work({ parent: () => Promise.reject(new Error('parts are missing')) });
    await expect(run([1])).rejects.toThrow('parts are missing');
  });

  it('fails when aborted, and drops the jobs not yet begun', async () => {
    const [stop, release, begun] = [new AbortController(), new AbortController(), []];
    const child = async (job) => {
      begun.push(job.n);
      stop.abort();
      await sleep(60_000, release.signal);
      return handlers.child(job);
    };
    await work({ child }, 1);
    await expect(run([1, 1, 1, 1], { signal: stop.signal })).rejects.toThrow();
    release.abort();
    await run([9]);
    expect(begun).toEqual([1, 9]);
  });

  it('has its running jobs told when their process stops working', async () => {
    const [stop, signals] = [new AbortController(), []];
    const child = async (_, signal) => {
      signals.push(signal);
      await sleep(60_000, signal);
      signal.throwIfAborted();
    };
    await work({ child });
    const failed = expect(run([1], { signal: stop.signal })).rejects.toThrow();
    await until(() => expect(signals).toHaveLength(1));
    await worker.close();
    expect(signals[0].aborted).toBe(true);
    stop.abort();
    await failed;
  });
});
