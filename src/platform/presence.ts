import type { Role } from '../shared/api.js';
import { sleep, within } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import { Loop } from '../shared/loop.js';
import type { Service } from '../shared/services.js';
import { livingProcesses, PRESENCE_MS, type Process } from '../shared/state/processes.js';

const LOOK_MS = 2000;
const FAREWELL_MS = 1000;

/** Keeps this process in the shared list, so that the status of any process can name them all. */
export function startPresence(
  { state, logger }: Context,
  { id, roles }: { id: string; roles: Role[] },
  report: () => Pick<Process, 'digest' | 'problems'>,
): Service {
  const others = (all: Process[] | null): Process[] => livingProcesses(all).filter((other) => other.id !== id);
  let told = { report: '', at: -Infinity };
  const loop = new Loop(logger, 'Reporting this process', async (signal) => {
    const now = { report: JSON.stringify(report()), at: Date.now() };
    if (now.report !== told.report || now.at - told.at >= PRESENCE_MS) {
      const own = { id, roles, seenAt: now.at, ...report() };
      await state.processes.update((all) => [...others(all), own].sort((left, right) => (left.id < right.id ? -1 : 1)));
      told = now;
    }
    await sleep(LOOK_MS, signal);
  });
  return {
    problems: () => loop.problems(),
    async stop() {
      const farewell = loop.stop().then(() => state.processes.document.update(others));
      await within(FAREWELL_MS, farewell, () => null).catch(() => null);
    },
  };
}
