import { createTask, type TaskContext } from 'node-cron';
import { Listeners } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import { Loop } from '../shared/loop.js';
import { nextSlot } from '../shared/schedule.js';
import type { Service } from '../shared/services.js';
import { NO_RUNS, withRequest } from '../shared/state/runs.js';
import { planRun } from './plan.js';

/** The clock is looked at too, so that no slot is lost with a timer. */
const LOOK_MS = 5000;

/** Asks for one run of a stream for each slot of the schedule, and for one if any passed while nobody was running. */
export function startScheduler(context: Context, stream: string, schedule: string): Service {
  const { runs } = context.state.stream(stream);
  const slots = new Listeners();
  const following = (): number => nextSlot(schedule)?.getTime() ?? Number.MAX_SAFE_INTEGER;
  let due: number | null = null;
  let firedFor = 0;

  const loop = new Loop(context.logger, `Scheduling stream ${stream}`, async (signal) => {
    if (due === null) {
      const fresh = { schedule, next: following() };
      const stored = await runs.update((now) =>
        now?.slot?.schedule === schedule ? undefined : { ...(now ?? NO_RUNS), slot: fresh },
      );
      due = (stored?.slot ?? fresh).next;
    }
    const slotAt = Math.max(firedFor, Date.now());
    if (slotAt < due) return slots.next(LOOK_MS, signal);
    const slot = { schedule, next: following() };
    // An idle stream costs no write. Every process fires, and the first moves the stored slot on.
    if ((await planRun(context, stream, 'none', false)) !== null) {
      await runs.update((now) =>
        now?.slot?.schedule === schedule && now.slot.next > slotAt
          ? undefined
          : { ...withRequest(now, 'schedule', false), slot },
      );
    }
    due = slot.next;
  });

  const fire = ({ date }: TaskContext): void => {
    firedFor = date.getTime();
    slots.emit();
  };
  const task = createTask(schedule, fire, { timezone: 'UTC', suppressMissedWarning: true });
  task.on('execution:missed', fire);
  void task.start();

  return {
    problems: () => loop.problems(),
    async stop() {
      await Promise.all([task.destroy(), loop.stop()]);
    },
  };
}
