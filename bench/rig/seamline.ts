import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { parse } from 'yaml';
import type { Answer, Recomputed } from '../../dist/shared/api.js';
import { clusterEnv, scratch, uniqueName } from './cluster.js';
import { Program, ROOT, seconds, until } from './processes.js';
import type { Workload } from './workloads.js';

export const BIN = join(ROOT, 'bin/seamline.js');

export interface Config {
  batch?: { schedule: string };
  streams: Record<string, object>;
  views: Record<string, { stream: string; [key: string]: unknown }>;
}

export const SHIPPED = parse(readFileSync(join(ROOT, 'config/seamline.yaml'), 'utf8')) as Config;
const COUNTS = { sales: ['sales_by_state', 'total'], trades: ['trades_1m', 'counttxns'] } as const;

/** A shipped stream with all its shipped views, on `topic`. Under another `name` it starts from nothing. */
export function shipped(
  stream: Workload['stream'],
  topic: string,
  { name = stream as string, schedule = 'off' } = {},
): Config {
  const views = Object.entries(SHIPPED.views).filter(([, view]) => view.stream === stream);
  return {
    batch: { schedule },
    streams: { [name]: { ...SHIPPED.streams[stream], topic } },
    views: Object.fromEntries(views.map(([key, view]) => [key, { ...view, stream: name }])),
  };
}

export function configFile(config: Config, file = join(scratch, `${uniqueName()}.yaml`)): string {
  writeFileSync(file, JSON.stringify(config));
  return file;
}

/** `seamline serve`, with every role in one process. */
export class Seamline implements AsyncDisposable {
  readonly url: string;

  private constructor(
    readonly program: Program,
    readonly file: string,
  ) {
    this.url = /http:\S+/.exec(program.firstLine)![0];
  }

  static async start(
    config: Config,
    { embedded = false, namespace = uniqueName(), flags = [] as string[] } = {},
  ): Promise<Seamline> {
    const file = configFile(config);
    const args = [BIN, 'serve', '--port', '0', '--config', file, '--data', join(scratch, namespace), ...flags];
    return new Seamline(
      await Program.start(args, { SEAMLINE_LOG_LEVEL: 'warn', ...(!embedded && clusterEnv(namespace)) }),
      file,
    );
  }

  async call<T = Answer>(path: string, method = 'GET'): Promise<T> {
    const response = await fetch(this.url + path, { method });
    if (!response.ok) throw new Error(`${path} gave ${response.status}: ${await response.text()}`);
    return (await response.json()) as T;
  }

  /** Returns once a query counts exactly this many records. */
  async reaches(view: string, measure: string, records: number): Promise<void> {
    await until(async () => {
      const { complete, totals } = await this.call(`/views/${view}?limit=0`);
      if (Number(totals[measure]) > records) throw new Error(`${view} counts ${totals[measure]} of ${records} records`);
      return complete && totals[measure] === records;
    }, 50);
  }

  counts({ stream, records }: Pick<Workload, 'stream' | 'records'>): Promise<void> {
    const [view, measure] = COUNTS[stream];
    return this.reaches(view, measure, records);
  }

  /** Moves the views to a new stream, which has an archive of its own. */
  async startOver({ stream }: Workload, topic: string, name: string): Promise<void> {
    configFile(shipped(stream, topic, { name }), this.file);
    await this.call('/reload', 'POST');
  }

  /** Seconds to drain a topic once more in this process. */
  drainAgain(workload: Workload, topic: string): Promise<number> {
    return seconds(() => this.startOver(workload, topic, uniqueName()).then(() => this.counts(workload)));
  }

  /** Seconds until a run is published and served. It must fold `records`, with no drift. */
  recompute(records: number, full: boolean): Promise<number> {
    return seconds(async () => {
      const [run] = (await this.call<Recomputed>(`/recompute?full=${full}`, 'POST')).runs;
      if (run?.records !== records || run.drift)
        throw new Error(`A run of ${records} records gave ${JSON.stringify(run)}`);
    });
  }

  /** Each group's count and sums, as the peers print them. */
  async totals({ stream }: Workload): Promise<string[]> {
    const [view, count] = COUNTS[stream];
    const names = stream === 'sales' ? [count] : [count, 'totalquantity', 'totalvol'];
    return (await this.call(`/views/${view}?limit=100000`)).rows.map((row) => names.map((name) => row[name]).join(' '));
  }

  [Symbol.asyncDispose](): Promise<void> {
    return this.program[Symbol.asyncDispose]();
  }
}
