import { topicOf } from '../rig/cluster.js';
import { seconds } from '../rig/processes.js';
import { alternate, quantile, report } from '../rig/report.js';
import { Seamline, type Config } from '../rig/seamline.js';
import type { LineMaker } from '../rig/workloads.js';

const QUERIES_PER_ROUND = 30;
const START = Date.parse('2025-01-01T00:00:00Z');
const HOUR = 3_600_000;

interface Case {
  name: string;
  groups: number;
  /** Each record is a group of its own. */
  line: LineMaker;
  view: object;
  rowsPerSlice: number;
  slice(index: number): string;
}

const CASES: Case[] = [
  {
    name: 'One product of a million groups',
    groups: 1_000_000,
    line: (index) => `${START},product${Math.floor(index / 1000)},store${index % 1000}`,
    view: { groupBy: ['prod', 'store'] },
    rowsPerSlice: 1000,
    slice: (index) => `prod=product${index}`,
  },
  {
    name: 'One hour of a year of minutes',
    groups: 365 * 24 * 60,
    line: (index) => `${START + index * 60_000},product,store`,
    view: { groupBy: ['prod'], window: '1m' },
    rowsPerSlice: 60,
    slice: (index) => `from=${START + index * HOUR}&to=${START + (index + 1) * HOUR}`,
  },
];

async function published({ line, view }: Case, records: number): Promise<Seamline> {
  const topic = await topicOf({ stream: 'sales', line, records });
  const config: Config = {
    batch: { schedule: 'off' },
    streams: { events: { topic, format: 'csv', time: 'at', fields: { at: 'time', prod: 'text', store: 'text' } } },
    views: { large: { stream: 'events', measures: { total: 'count' }, ...view } },
  };
  await using loading = await Seamline.start(config, { namespace: topic });
  await loading.reaches('large', 'total', records);
  await loading.call('/recompute', 'POST');
  // A new process, so that no page is in its cache.
  return await Seamline.start(config, { namespace: topic });
}

/** No query is asked twice, so none is answered from the cache of answers. */
export async function largeViews(): Promise<void> {
  for (const large of CASES) {
    const asker = (server: Seamline, groups: number): (() => Promise<{ ms: number }>) => {
      let asked = 0;
      return async () => {
        const times: number[] = [];
        while (times.length < QUERIES_PER_ROUND) {
          const slice = large.slice((++asked * 37) % Math.floor(groups / large.rowsPerSlice));
          const ask = async (): Promise<void> => {
            const { rows } = await server.call(`/views/large?${slice}&limit=${1000 + asked}`);
            if (rows.length !== large.rowsPerSlice) throw new Error(`${slice} gave ${rows.length} rows`);
          };
          times.push((await seconds(ask)) * 1000);
        }
        return { ms: quantile(times, 0.5) };
      };
    };
    await using whole = await published(large, large.groups);
    await using tenth = await published(large, large.groups / 10);
    const medians = await alternate({ whole: asker(whole, large.groups), tenth: asker(tenth, large.groups / 10) });
    report(large.name, 'ms', medians.whole.ms, ['a tenth the size', medians.tenth.ms]);
  }
}
