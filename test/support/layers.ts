import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { openEmbedded } from '../../src/backends/embedded/index.js';
import { startLayers } from '../../src/platform/layers.js';
import { parseConfig } from '../../src/shared/config/load.js';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { RecordBatchWriter } from '../../src/shared/records/batch-writer.js';
import { silentLogger } from './backend.js';

const PARTITIONS = 2;

/** The three layers in this process, on SQLite, with one JSON stream named `events` and whatever tuning a test needs. */
export async function openLayers({ fields, views, time = undefined, tuning = {}, schedule = 'off' }) {
  const dataDir = mkdtempSync(join(tmpdir(), 'seamline-'));
  const ports = await openEmbedded({ dataDir, partitions: PARTITIONS, logger: silentLogger });
  const definitionsOf = (these) =>
    parseConfig({
      batch: { schedule },
      streams: { events: { format: 'json', fields, ...(time && { time }) } },
      views: Object.fromEntries(Object.entries(these).map(([name, view]) => [name, { stream: 'events', ...view }])),
    });
  let layers, queries, operations;
  async function start() {
    layers = await startLayers({
      ports,
      tuning,
      definitions: await definitionsOf(views),
      folder: createInlineFolder(),
      roles: ['speed', 'batch', 'serving'],
      logger: silentLogger,
      metrics: { deltaAppended() {}, runFinished() {} },
      processId: 'test',
      kind: 'embedded',
    });
    ({ queries, operations } = layers.serving);
    await layers.serving.loaded(30_000);
  }
  await start();
  let sent = 0;

  return {
    ports,
    get operations() {
      return operations;
    },
    start,
    stop: () => layers.stop(),
    ask: (view, search = '') => queries.answer(view, String(new URLSearchParams(search))),
    run: async (full = false) => (await operations.recompute({ full, wait: true })).runs[0],
    edit: async (these) => layers.submit(await definitionsOf(these)),
    generation: async () => JSON.parse((await ports.registers.get('generation/events')).value).value,
    /** Gives the `after` of the records, once the speed layer has passed them. */
    async send(records, partition = sent++ % PARTITIONS) {
      const writer = new RecordBatchWriter();
      for (const record of records) writer.add(null, JSON.stringify(record), Date.now());
      const appended = await ports.log.append('events', [{ partition, batch: writer.finish() }]);
      const after = queries.afterToken('events', appended);
      await queries.answer('events:rejects', `after=${after}`);
      return after;
    },
    async [Symbol.asyncDispose]() {
      await layers.stop();
      await ports.close();
      rmSync(dataDir, { recursive: true });
    },
  };
}
