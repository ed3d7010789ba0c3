import { createTask } from 'node-cron';

/** When a cron expression is next due, in UTC. */
export function nextSlot(schedule: string): Date | null {
  const task = createTask(schedule, () => undefined, { timezone: 'UTC' });
  const [next] = task.getNextRuns(1);
  void task.destroy();
  return next ?? null;
}
