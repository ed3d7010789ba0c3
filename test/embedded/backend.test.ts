import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { beforeEach, describe, expect, it, onTestFinished, vi } from 'vitest';
import { openEmbedded } from '../../src/backends/embedded/index.js';
import { RecordCursor } from '../../src/shared/records/record-cursor.js';
import { silentLogger } from '../support/backend.js';
import { collect } from '../support/collect.js';
import { numberedBatch } from '../support/record-batches.js';
import { temporaryFolder } from './folder.js';

const at = { stream: 'sales', partition: '0' };
const NOTHING = Buffer.alloc(0);
let dataDir, file, backend;

async function open(options = {}) {
  const opened = await openEmbedded({ dataDir, logger: silentLogger, ...options });
  onTestFinished(() => opened.close());
  return opened;
}

beforeEach(async () => {
  dataDir = temporaryFolder();
  file = join(dataDir, 'seamline.db');
  backend = await open();
  await backend.log.ensure(await backend.bind('sales', 'topic'));
});

const append = (from, to) => backend.log.append('topic', [{ partition: 0, batch: numberedBatch(from, to) }]);
const fetch = (from, maxBytes = 1e6) =>
  backend.log.reader({ topic: 'topic', partition: 0 }).fetch(from, { maxBytes, waitMs: 0 });
const sizes = async (place = at) => (await collect(backend.archive.scan(place, 0))).map((chunk) => chunk.open().length);

function valuesOf({ chunk }) {
  const values = [];
  for (const cursor = new RecordCursor(chunk); cursor.next();) {
    values.push(`${cursor.offset}=${cursor.data.toString('utf8', cursor.valueStart, cursor.valueEnd)}`);
  }
  return values.join(' ');
}

async function tamper(sql) {
  await backend.close();
  const database = new DatabaseSync(file);
  database.exec(sql);
  database.close();
}

describe('the data folder', () => {
  it('keeps records, progress and documents, but not deltas, across a restart', async () => {
    const producer = await backend.log.producer('topic', 'a\0b');
    await producer.commit([{ partition: 0, batch: numberedBatch(0, 2) }], 'row\0\ud800');
    await backend.registers.swap('key', null, { version: '1', value: 'kept' });
    await backend.deltas.mark(at, { from: null, to: 0, archiveEnd: 0 });
    await backend.close();
    backend = await open();
    expect(valuesOf(await fetch(0))).toBe('0=v0 1=v1');
    expect((await backend.log.producer('topic', 'a\0b')).progress).toBe('row\0\ud800');
    expect((await backend.log.producer('topic', 'a\0c')).progress).toBeNull();
    expect((await backend.registers.get('key')).value).toBe('kept');
    expect((await backend.deltas.heads('sales', ['0'])).size).toBe(0);
  });

  it('is refused to a second user until the first has closed it', async () => {
    await expect(open()).rejects.toThrow(`Another process is using the data folder ${dataDir}`);
    await append(0, 1);
    await backend.close();
    expect(await (await open()).archive.end(at)).toBe(1);
  });

  it.each([
    ['PRAGMA user_version = 2', /has format 2, and this release reads format 1/],
    ['PRAGMA application_id = 7', /is not a Seamline database/],
  ])('is refused, and left alone, after %s', async (sql, message) => {
    await tamper(sql);
    const before = readFileSync(file);
    await expect(open()).rejects.toThrow(message);
    expect(readFileSync(file).equals(before)).toBe(true);
  });

  it('is refused if its file is not SQLite, or it is no folder', async () => {
    await backend.close();
    writeFileSync(file, 'not a database '.repeat(100));
    await expect(open()).rejects.toThrow(/is not a Seamline database/);
    await expect(open({ dataDir: file })).rejects.toThrow(/cannot use .*EEXIST/);
  });

  it("keeps a stream's first topic, and a topic's first partition count", async () => {
    await backend.close();
    backend = await open({ partitions: 3 });
    expect(await backend.bind('sales', 'other')).toBe('topic');
    for (const topic of ['topic', 'other']) await backend.log.ensure(topic);
    expect([await backend.log.partitionCount('topic'), await backend.log.partitionCount('other')]).toEqual([1, 3]);
  });
});

describe('the log that is also the archive', () => {
  it('puts appends that arrive together in one chunk, and gives each its own offsets', async () => {
    expect(await Promise.all([append(0, 2), append(2, 3), append(3, 6)])).toEqual([{ 0: 2 }, { 0: 3 }, { 0: 6 }]);
    expect(await sizes()).toHaveLength(1);
    expect(valuesOf(await fetch(1, 1))).toBe('1=v1');
    expect(valuesOf(await fetch(2))).toBe('2=v2 3=v3 4=v4 5=v5');
  });

  it('refuses a bad append without failing those beside it', async () => {
    const bad = [
      { partition: 1, batch: numberedBatch(0, 1) },
      { partition: 0, batch: numberedBatch(0, 1).subarray(0, -1) },
    ];
    const outcomes = await Promise.allSettled([...bad.map((one) => backend.log.append('topic', [one])), append(0, 1)]);
    expect(outcomes.map(({ reason, value }) => reason?.code ?? value)).toEqual([
      'not_found',
      'invalid_record',
      { 0: 1 },
    ]);
  });

  it('joins rows in a fetch, and writes nothing when that chunk is archived or a sound row removed', async () => {
    for (const from of [0, 1, 2]) await append(from, from + 1);
    const fetched = await fetch(0);
    expect(valuesOf(fetched)).toBe('0=v0 1=v1 2=v2');
    const written = readFileSync(`${file}-wal`);
    await backend.archive.put(at, fetched.chunk);
    await backend.archive.put(at, { from: 0, to: 3, batches: NOTHING });
    await backend.archive.remove(at, { from: 1, to: 2 });
    expect(readFileSync(`${file}-wal`).equals(written)).toBe(true);
    await expect(backend.archive.put(at, { ...fetched.chunk, to: 4 })).rejects.toThrow(/ends before 4/);
  });

  it("forgets a producer's progress after its time", async () => {
    await (await backend.log.producer('topic', 'id', { keepMs: 60_000 })).commit([], 'done');
    expect((await backend.log.producer('topic', 'id')).progress).toBe('done');
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
    onTestFinished(() => clock.mockRestore());
    expect((await backend.log.producer('topic', 'id')).progress).toBeNull();
  });
});

describe.each([
  ['corrupt', "UPDATE chunks SET sealed = x'0102030405060708' WHERE from_offset = 1"],
  ['missing', 'DELETE FROM chunks WHERE from_offset = 1'],
])('a %s row', (_, sql) => {
  const lost = { from: 1, to: 2, batches: NOTHING };
  const size = numberedBatch(0, 1).length;

  beforeEach(async () => {
    for (const from of [0, 1, 2]) await append(from, from + 1);
    await tamper(sql);
    backend = await open();
  });

  it('stops a fetch, until an empty chunk is put in its place', async () => {
    expect(valuesOf(await fetch(0))).toBe('0=v0');
    await expect(fetch(1)).rejects.toMatchObject({
      code: 'corrupt',
      message: expect.stringMatching(/1.* topic topic/),
    });
    await backend.archive.put(at, lost);
    await backend.archive.remove(at, lost);
    expect(valuesOf(await fetch(0))).toBe('0=v0 2=v2');
    expect(await sizes()).toEqual([size, 0, size]);
  });

  it('is still corrupt to another stream on the topic, even after a merge', async () => {
    await backend.archive.put(at, lost);
    const inside = await collect(backend.archive.list(at, 0));
    await backend.archive.merge(at, (await fetch(0)).chunk, inside);
    await backend.bind('renamed', 'topic');
    await expect(sizes({ ...at, stream: 'renamed' })).rejects.toThrow(/^Corrupt chunk \[1, 2\)/);
  });
});

it('gives a reader that was open during the appends what it gives a new one', async () => {
  const reader = backend.log.reader({ topic: 'topic', partition: 0 });
  onTestFinished(() => reader.close());
  for (let from = 0; from < 50; from += 10) await append(from, from + 10);
  const batchBytes = numberedBatch(20, 30).length;
  for (const [from, maxBytes] of [
    [0, 1],
    [5, 1e6],
    [10, 2 * batchBytes],
    [30, 1e6],
    [0, 1e6],
  ]) {
    expect(await reader.fetch(from, { maxBytes, waitMs: 0 })).toEqual(await fetch(from, maxBytes));
  }
});
