import { performance } from 'node:perf_hooks';
import { nextTurn, sleep } from '../../shared/async.js';

/** Work shorter than this is followed by no rest. */
const LIGHT_MS = 4;
/** The longest that the queue runs before the event loop gets a turn, unless one task takes longer. */
const SLICE_MS = 16;
const LONGEST_REST_MS = 1000;

/** Leaves the process to others after `costMs` of work: briefly if they are idle, up to half as long if not. */
export async function rest(costMs: number): Promise<void> {
  if (costMs < LIGHT_MS) return;
  const until = performance.now() + Math.min(costMs / 2, LONGEST_REST_MS);
  let othersBusy = true;
  while (othersBusy && performance.now() < until) {
    const before = performance.eventLoopUtilization();
    await sleep(Math.min(costMs, LONGEST_REST_MS) / 16);
    othersBusy = performance.eventLoopUtilization(before).utilization > 0.7;
  }
}

export type Task = () => Promise<void>;

/** Runs the live queries' work in turn: at once when there is little, in slices with rests between when there is much. */
export class Pacer {
  private readonly queue = new Set<Task>();
  private running = false;

  /** The task must not fail. */
  add(task: Task): void {
    this.queue.add(task);
    if (!this.running) void this.run();
  }

  private async run(): Promise<void> {
    this.running = true;
    await nextTurn();
    while (this.queue.size > 0) {
      const started = performance.now();
      const turn = nextTurn();
      for (const task of this.queue) {
        this.queue.delete(task);
        // A task that waits for a store must not hold up the others.
        await Promise.race([task(), turn]);
        if (performance.now() - started > SLICE_MS) break;
      }
      const spent = performance.now() - started;
      await turn;
      await rest(Math.min(spent, SLICE_MS));
    }
    this.running = false;
  }
}
