import type { Status, Verified } from '../shared/api.js';
import type { Context } from '../shared/context.js';
import type { Operations, Queries, Service } from '../shared/services.js';
import { acknowledge, adopt } from './operations/incidents.js';
import { awaitRun, awaitServed, requestRun } from './operations/recompute.js';
import { StatusReader } from './operations/status.js';
import { verifyView } from './operations/verify.js';
import { ViewQueries } from './query/queries.js';
import { PageCache } from './views/page-cache.js';
import { ServedViews } from './views/served-views.js';

export interface Serving extends Service {
  queries: Queries;
  operations: Omit<Operations, 'reload'>;
  /** Resolves once every view can answer, or after `ms`. */
  loaded(ms: number): Promise<void>;
}

/** The serving layer, without its HTTP. `problems` gives those of the whole process. */
export function startServing(context: Context, backend: Status['backend'], problems: () => string[]): Serving {
  const { catalog, ports } = context;
  const served = new ServedViews(context, backend === 'embedded');
  const cache = new PageCache(ports.pages);
  const queries = new ViewQueries(context, served, cache);
  const status = new StatusReader(context, served, queries);
  const streamNames = (): string[] => catalog.definitions().streams.map(({ name }) => name);
  const viewNames = (): string[] => streamNames().flatMap((stream) => catalog.viewsOf(stream).map(({ name }) => name));

  const operations: Serving['operations'] = {
    status: () => status.read(backend, problems),
    acknowledge: (stream) => acknowledge(context, stream),
    adopt: (stream) => adopt(context, stream),
    async recompute({ stream: only, full, wait, signal }) {
      const runs = (only === undefined ? streamNames() : [catalog.stream(only).name]).map(async (stream) => {
        const ticket = await requestRun(context, stream, full);
        if (!wait) return [];
        const run = await awaitRun(context, stream, ticket, signal);
        await awaitServed(served.follower(stream), run, signal);
        return [{ stream, ...run }];
      });
      return { runs: (await Promise.all(runs)).flat() };
    },
    async verify({ view: only, signal }) {
      const views: Verified['views'] = [];
      for (const name of only === undefined ? viewNames() : [only]) {
        views.push(await verifyView(context, cache, (await served.find(name)).view, signal));
      }
      return { ok: views.every(({ differences }) => differences === 0), views };
    },
  };

  return {
    queries,
    operations,
    loaded: async (ms) => void (await Promise.allSettled(viewNames().map((name) => served.find(name, ms)))),
    problems: () => served.problems(),
    stop: () => served.stop(),
  };
}
