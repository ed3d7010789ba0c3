import { Listeners } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import { Loop } from '../shared/loop.js';
import type { Service } from '../shared/services.js';
import { isMadeFor } from '../shared/state/generation.js';
import { runAsker } from '../shared/state/run-asker.js';
import { recentFailures } from '../shared/state/runs.js';
import { Housekeeper } from './housekeeper.js';
import { dueAt, newAttempt, withLease } from './lease.js';
import { runUnderLease } from './run.js';

const LOOK_MS = 5000;
const TOLERATED_FAILURES = 3;

/** Starts one stream's runs as they are asked for, whenever no other process has. */
export function startCoordinator(context: Context, stream: string): Service {
  const { state, catalog, logger } = context;
  const { runs, generation } = state.stream(stream);
  const askForRun = runAsker(runs);
  const housekeeper = new Housekeeper(context, stream);
  const news = new Listeners();
  const stopListening = [runs.changes, generation.changes, state.definitions.changes].map((changes) =>
    changes.add(() => news.emit()),
  );
  let checked: unknown[] = [];

  function askIfEdited(): void {
    if (generation.value === null || (checked[0] === generation.value && checked[1] === catalog.stored())) return;
    if (isMadeFor(generation.value, catalog.viewsOf(stream))) checked = [generation.value, catalog.stored()];
    else askForRun('definitions');
  }

  const loop = new Loop(logger, `Running stream ${stream}`, async (signal) => {
    askIfEdited();
    const wait = (dueAt(runs.value) ?? Infinity) - Date.now();
    if (wait > 0) return news.next(Math.min(wait, LOOK_MS), signal);
    const attempt = newAttempt();
    const lease = (await runs.update((now) => withLease(now, attempt)))?.lease;
    if (lease?.attempt !== attempt) return;
    await runUnderLease(context, stream, lease, signal);
    await generation.refresh();
    housekeeper.afterRun();
  });

  return {
    problems() {
      const failures = recentFailures(runs.value);
      const failing =
        failures.length >= TOLERATED_FAILURES ? [`Runs of stream ${stream} fail: ${failures[0]?.error}`] : [];
      return [...loop.problems(), ...housekeeper.problems(), ...failing];
    },
    async stop() {
      for (const stop of stopListening) stop();
      await Promise.all([loop.stop(), housekeeper.stop()]);
    },
  };
}
