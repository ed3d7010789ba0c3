// The threads run the built code, so build first.
import { execFile } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { expect, onTestFinished, test } from 'vitest';
import { createFolderPool } from '../../src/shared/fold/pool.js';
import { sleep } from '../../src/shared/async.js';
import { CODECS, recordBatch } from '../support/record-batches.js';
import { moduleFile } from './modules.js';
import { chunkOf, foldValues, rowsOf, viewsFor } from './support.js';

const LARGE = Array.from({ length: 3000 }, (_, index) => `city ${index % 7},${index}.5`);
const usageViews = () =>
  viewsFor(
    { format: 'csv', fields: { city: 'text', kwh: 'decimal' } },
    { groupBy: ['city'], measures: { kwh: { sum: 'kwh' } } },
  );

function poolOf(options) {
  const pool = createFolderPool(options);
  onTestFinished(() => pool.close());
  return pool;
}

/** A view whose one row names the thread that folded it. The record `exit` ends that thread. */
async function threadProbe() {
  const module = moduleFile(`
    import { threadId } from 'node:worker_threads';
    export default ({ value }) => (\`\${value}\` === 'exit' ? process.exit(3) : { threadId });`);
  const views = await viewsFor(
    { format: { module }, fields: { threadId: 'text' } },
    { groupBy: ['threadId'], measures: { n: 'count' } },
  );
  const threadOf = async (pool, values) => rowsOf(views[0], await pool.fold(views, '0', chunkOf(values)))[0][0];
  return { module, threadOf, here: rowsOf(views[0], await foldValues(views, ['']))[0][0] };
}

test('threads give what the calling thread does, with every codec, and leave the chunk as it was', async () => {
  const views = await usageViews();
  const pool = poolOf({ workers: 2 });
  const records = LARGE.map((value, offset) => ({ offset, value }));
  const chunks = Object.values(CODECS).map((codec) => ({
    from: 0,
    to: 3000,
    batches: recordBatch(records, { codec }),
  }));
  const before = chunks.map((chunk) => chunk.batches.toString('hex'));
  const expected = await foldValues(views, LARGE);
  expect(await Promise.all(chunks.map((chunk) => pool.fold(views, '0', chunk)))).toEqual(chunks.map(() => expected));
  expect(chunks.map((chunk) => chunk.batches.toString('hex'))).toEqual(before);
});

test('small chunks stay on the calling thread, and large ones share the workers', async () => {
  const { threadOf, here } = await threadProbe();
  const pool = poolOf({ workers: 2 });
  expect(await threadOf(pool, ['one'])).toBe(here);
  expect(await threadOf(poolOf({ workers: 0 }), LARGE)).toBe(here);
  const threads = new Set(await Promise.all(Array.from({ length: 6 }, () => threadOf(pool, LARGE))));
  expect([threads.size, threads.has(here)]).toEqual([2, false]);
});

test('a thread that dies fails its own fold, and is replaced for the next', async () => {
  const { threadOf, here } = await threadProbe();
  const pool = poolOf({ workers: 1 });
  const [dead, next] = await Promise.allSettled([threadOf(pool, [...LARGE, 'exit']), threadOf(pool, LARGE)]);
  expect(dead.reason).toMatchObject({ code: 'unavailable', message: expect.stringContaining('status 3') });
  expect(next.status).toBe('fulfilled');
  expect(next.value).not.toBe(here);
});

test('an idle thread exits', async () => {
  const { threadOf } = await threadProbe();
  const pool = poolOf({ workers: 1, idleMs: 1 });
  const first = await threadOf(pool, LARGE);
  await sleep(5);
  expect(await threadOf(pool, LARGE)).not.toBe(first);
});

test('a module that was edited after this thread loaded it is still folded', async () => {
  const { module, threadOf, here } = await threadProbe();
  writeFileSync(module, 'export default () => null;');
  expect(await threadOf(poolOf({ workers: 1 }), LARGE)).toBe(here);
});

test('closing fails the folds that are running or waiting', async () => {
  const views = await usageViews();
  const pool = poolOf({ workers: 1 });
  const folds = Promise.allSettled([1, 2, 3].map(() => pool.fold(views, '0', chunkOf(LARGE))));
  await pool.close();
  expect((await folds).map(({ reason }) => reason.code)).toEqual(['unavailable', 'unavailable', 'unavailable']);
});

test('a process waits for its folds, but not for a pool that was left open', async () => {
  const script = `
    import { createFolderPool } from '${new URL('../../dist/shared/fold/pool.js', import.meta.url)}';
    const pool = createFolderPool({ workers: 1, idleMs: 1e9 });
    const chunk = { from: 0, to: 3000, batches: Buffer.from(process.argv[1], 'base64') };
    for (const _ of [1, 2]) console.log((await pool.fold([], '0', chunk)).records);`;
  const batches = chunkOf(LARGE.map(() => '')).batches.toString('base64');
  const run = promisify(execFile)(process.execPath, ['--input-type=module', '-e', script, batches], {
    timeout: 60_000,
  });
  expect((await run).stdout).toBe('3000\n3000\n');
});
