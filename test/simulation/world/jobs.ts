import { Listeners } from '../../../src/shared/async.js';
import { SeamlineError } from '../../../src/shared/errors.js';

/** How long the job queue takes to notice that a worker is gone. */
export const STALL_MS = 4000;

const asJson = (value) => JSON.parse(JSON.stringify(value));
const failed = (why) => new SeamlineError('run_failed', why);

/** Flows across processes, with the job queue's known ways: a job runs twice, a result goes missing, a flow vanishes. */
export class SimulatedJobs {
  workers = new Set();
  vanished = new Listeners();

  constructor(world) {
    this.world = world;
  }

  port(actor) {
    return {
      work: async (handlers) => {
        const closing = new AbortController();
        const worker = { actor, handlers, signal: closing.signal };
        this.workers.add(worker);
        const close = async () => {
          this.workers.delete(worker);
          closing.abort();
        };
        return { close };
      },
      run: (flow, options) => this.world.wire.read('Redis', () => this.run(actor, flow, options)),
    };
  }

  /** A flow that fails begins no more jobs, but those under way go on. */
  run(actor, flow, { signal, onProgress }) {
    const { time, dice, wire, note } = this.world;
    let over = signal.aborted;
    let stopListening;
    const broken = new Promise((_, reject) => {
      signal.addEventListener('abort', () => reject(failed('The flow was cancelled.')));
      stopListening = this.vanished.add(() => {
        note('flow vanished');
        reject(failed('The flow vanished.'));
      });
    });
    const perform = async () => {
      const results = [];
      const child = async (job) => {
        results.push(await this.perform('child', [job]));
        time.later(actor, 0, () => over || onProgress(results.length));
      };
      await Promise.all(flow.children.map(child));
      if (over) throw failed('The flow was cancelled.');
      if (results.length > 0 && dice.chance(wire.failure * 3)) {
        note('child result missing');
        results.pop();
      }
      return this.perform('parent', [flow.parent, results]);
    };
    return Promise.race([perform(), broken]).finally(() => {
      over = true;
      stopListening();
    });
  }

  perform(kind, job) {
    const { time, dice, wire, note } = this.world;
    const start = () => {
      const worker = dice.pick([...this.workers].filter(({ actor }) => actor.running));
      if (worker === undefined) return Promise.reject(failed('The flow has no worker.'));
      const handle = () => worker.handlers[kind](...asJson(job), worker.signal);
      return new Promise((resolve, reject) => {
        let watchdog;
        const watch = () => {
          if (worker.actor.running) return void (watchdog = time.later(time.outside, STALL_MS, watch));
          note('flow stalled');
          reject(failed('The flow stalled.'));
        };
        watch();
        time
          .as(worker.actor, handle, wire.delay())
          .then(asJson)
          .then(resolve, (error) => reject(failed(error.message)))
          .finally(() => clearTimeout(watchdog));
      });
    };
    if (dice.chance(wire.failure * 3)) {
      note('job run twice');
      start().catch(() => {});
    }
    return start();
  }
}
