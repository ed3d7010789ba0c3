import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { openCluster } from '../../dist/backends/cluster/index.js';
import { inParallel } from '../../dist/shared/async.js';
import type { Archive } from '../../dist/shared/ports/archive.js';
import { batchHeaders } from '../../dist/shared/records/batch-headers.js';
import {
  fileOf,
  newTopic,
  PARTITIONS,
  produce,
  scratch,
  settingsOf,
  SILENT,
  topicOf,
  uniqueName,
} from '../rig/cluster.js';
import { until } from '../rig/processes.js';
import { alternate, checkSame, report, SALES, scaled, TRADES } from '../rig/report.js';
import { Seamline, shipped } from '../rig/seamline.js';
import { blocksOf, trade, type Workload } from '../rig/workloads.js';
import { runPeer } from './backlog.js';
import { chunksOf } from './stages.js';

const NEW_RECORDS = 10_000;
const RUNS_PER_ROUND = 5;

/** A server that has counted the workload and published it once. */
async function loaded(workload: Workload, topic: string, namespace = uniqueName()): Promise<Seamline> {
  const server = await Seamline.start(shipped(workload.stream, topic), { namespace });
  await server.counts(workload);
  await server.recompute(workload.records, true);
  return server;
}

const fullRun =
  (server: Seamline, { records }: Workload) =>
  async (): Promise<{ rate: number }> => ({
    rate: records / (await server.recompute(records, true)),
  });

export async function recompute(): Promise<void> {
  for (const workload of [SALES, TRADES]) {
    await using server = await loaded(workload, await topicOf(workload));
    const { seamline, duckdb } = await alternate({
      seamline: fullRun(server, workload),
      async duckdb() {
        const { warm, totals } = await runPeer('duckdb', workload.stream, await fileOf(workload));
        checkSame('DuckDB', totals, await server.totals(workload));
        return { rate: workload.records / warm };
      },
    });
    report(`Full recompute, ${workload.stream}`, 'records/s', seamline.rate, ['DuckDB', duckdb.rate]);
  }
}

/** Each call of `run` adds trades that follow the history, and times the runs that take them in. */
async function withHistory(history: number): Promise<AsyncDisposable & { run(): Promise<{ ms: number }> }> {
  const workload = { ...TRADES, records: history };
  const topic = await topicOf(workload);
  const server = await loaded(workload, topic);
  const file = join(scratch, topic);
  let records = history;
  return {
    [Symbol.asyncDispose]: () => server[Symbol.asyncDispose](),
    async run() {
      let spent = 0;
      for (let run = 0; run < RUNS_PER_ROUND; run++) {
        writeFileSync(file, [...blocksOf(trade, records, (records += NEW_RECORDS))].join(''));
        await produce(topic, file);
        await server.counts({ stream: 'trades', records });
        spent += await server.recompute(NEW_RECORDS, false);
      }
      return { ms: (spent * 1000) / RUNS_PER_ROUND };
    },
  };
}

export async function incremental(): Promise<void> {
  await using tenth = await withHistory(TRADES.records / 10);
  await using whole = await withHistory(TRADES.records);
  const { short, long } = await alternate({ short: tenth.run, long: whole.run });
  report('Incremental run of 10,000 trades', 'ms', long.ms, ['a tenth of the history', short.ms]);
}

/** Archives each record batch as a chunk of its own, as a speed layer that keeps up with a trickle does. */
async function archiveAsTrickle(archive: Archive, topic: string): Promise<void> {
  for (let partition = 0; partition < PARTITIONS; partition++) {
    for await (const { batches } of chunksOf(topic, partition)) {
      await inParallel(batchHeaders(batches), 64, ({ baseOffset: from, nextOffset: to, start, end }) =>
        archive.put(
          { stream: 'sales', partition: `${partition}` },
          { from, to, batches: batches.subarray(start, end) },
        ),
      );
    }
  }
}

async function countChunks(archive: Archive): Promise<number> {
  let chunks = 0;
  for (let partition = 0; partition < PARTITIONS; partition++) {
    for await (const _ of archive.list({ stream: 'sales', partition: `${partition}` }, 0)) chunks++;
  }
  return chunks;
}

export async function trickle(): Promise<void> {
  const workload = { ...SALES, records: scaled(2_000_000) };
  const topic = await newTopic();
  await produce(topic, await fileOf(workload), ['-X', 'batch.num.messages=10']);
  const namespace = uniqueName();
  const backend = await openCluster(settingsOf(namespace), SILENT);
  await archiveAsTrickle(backend.archive, topic);
  const before = await countChunks(backend.archive);
  await using trickled = await loaded(workload, topic, namespace);
  await until(async () => (await countChunks(backend.archive)) < before / 500, 3000);
  report('Chunks of a trickle, once merged', 'chunks', await countChunks(backend.archive), ['before', before]);
  await backend.close();

  await using bulk = await loaded(workload, await topicOf(workload));
  const medians = await alternate({ trickled: fullRun(trickled, workload), bulk: fullRun(bulk, workload) });
  report('Full recompute of a merged trickle', 'records/s', medians.trickled.rate, [
    'loaded in bulk',
    medians.bulk.rate,
  ]);
}
