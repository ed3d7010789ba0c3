import type { Context } from '../shared/context.js';
import { KeyedServices } from '../shared/keyed-services.js';
import type { Service } from '../shared/services.js';
import { startCoordinator } from './coordinator.js';
import { foldRange, type Part, type RangeJob } from './fold-range.js';
import type { Plan } from './plan.js';
import { publish } from './publish.js';
import { startScheduler } from './scheduler.js';

/** The batch layer: works on any process's jobs, and starts runs for every stream. */
export async function startBatch(context: Context): Promise<Service> {
  const { ports, catalog, tuning } = context;
  const worker = await ports.jobs.work(
    {
      child: (job, signal) => foldRange(context, job as RangeJob, signal),
      parent: (plan, parts, signal) => publish(context, plan as Plan, parts as Part[], signal),
    },
    tuning.jobs,
  );

  const coordinators = new KeyedServices<Service>();
  const schedulers = new KeyedServices<Service>();
  function follow(): void {
    const { streams, schedule } = catalog.definitions();
    coordinators.keep(streams.map(({ name }) => [name, () => startCoordinator(context, name)]));
    if (schedule === null) schedulers.keep([]);
    else
      schedulers.keep(
        streams.map(({ name }) => [`${name} ${schedule}`, () => startScheduler(context, name, schedule)]),
      );
  }
  follow();
  const stopListening = catalog.onChange(follow);

  return {
    problems: () => [...coordinators.problems(), ...schedulers.problems()],
    async stop() {
      stopListening();
      await Promise.all([schedulers.stop(), coordinators.stop(), worker.close()]);
    },
  };
}
