import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { bucketOf } from '../../src/shared/ports/archive.js';
import { RecordBatchWriter } from '../../src/shared/records/batch-writer.js';
import { onCluster, uniqueName } from '../support/backend.js';
import { collect } from '../support/collect.js';
import { numberedBatch, recordBatch } from '../support/record-batches.js';
import { openBackend } from './open.js';

let backend, archive;
beforeAll(async () => ({ archive } = backend = await openBackend()));
afterAll(() => backend.close());

const keys = async (chunks) => (await collect(chunks)).map(({ from, to }) => [from, to]);
const numbered = (from, to) => ({ from, to, batches: numberedBatch(from, to) });

/** A new partition that holds `chunks`. Where the log is the archive, they enter through the log. */
async function archived(chunks) {
  const at = { stream: uniqueName(), partition: '0' };
  if (backend.bind) await backend.log.ensure(await backend.bind(at.stream, at.stream));
  for (const chunk of chunks) {
    if (backend.bind) await backend.log.append(at.stream, [{ partition: 0, batch: chunk.batches }]);
    await archive.put(at, chunk);
  }
  return at;
}

describe('the archive', () => {
  const three = [numbered(0, 3), numbered(3, 4), numbered(4, 9)];
  const merged = { from: 0, to: 9, batches: Buffer.concat(three.map((chunk) => chunk.batches)) };

  it('is empty for a new partition, whatever other streams and partitions hold', async () => {
    const other = await archived(three);
    for (const at of [await archived([]), { ...other, partition: '1' }]) {
      expect(await archive.end(at)).toBe(0);
      for (const chunks of [archive.scan(at, 0), archive.scanBack(at), archive.list(at, 0)]) {
        expect(await keys(chunks)).toEqual([]);
      }
    }
  });

  it('gives back the very bytes of the chunks that end after an offset', async () => {
    const at = await archived(three);
    const opened = async (chunks) =>
      (await collect(chunks)).map((chunk) => ({ from: chunk.from, to: chunk.to, batches: chunk.open() }));
    expect(await archive.end(at)).toBe(9);
    expect(await opened(archive.scan(at, 0))).toEqual(three);
    expect(await opened(archive.scan(at, 2))).toEqual(three);
    expect(await opened(archive.scan(at, 3))).toEqual(three.slice(1));
    expect(await opened(archive.scan(at, 9))).toEqual([]);
    expect(await opened(archive.scanBack(at))).toEqual(three.toReversed());
    expect(await collect(archive.list(at, 3))).toEqual(
      three.slice(1).map(({ from, to, batches }) => ({ from, to, bytes: batches.length })),
    );
  });

  it('holds a chunk once, however often it is written', async () => {
    const at = await archived(three);
    await Promise.all([archive.put(at, three[1]), archive.put(at, three[1])]);
    expect(await collect(archive.list(at, 0))).toHaveLength(3);
  });

  it('holds a chunk of several megabytes that does not compress', async () => {
    const writer = new RecordBatchWriter();
    for (let count = 0; count < 6; count++) writer.add(null, randomBytes(900_000), 1);
    const batches = writer.finish();
    const [chunk] = await collect(archive.scan(await archived([{ from: 0, to: 6, batches }]), 0));
    expect(chunk.open().equals(batches)).toBe(true);
  });

  it('reads across many chunks and buckets, in both directions', async () => {
    const chunks = Array.from({ length: 70 }, (_, index) => {
      const [from, to] = [index * 4096, (index + 1) * 4096];
      return { from, to, batches: recordBatch([{ offset: from, value: 'x' }], { nextOffset: to }) };
    });
    const at = await archived(chunks);
    expect(bucketOf(await archive.end(at))).toBe(4);
    expect(await keys(archive.scan(at, 0))).toEqual(await keys(chunks));
    expect(await keys(archive.list(at, 65_536))).toEqual(await keys(chunks.slice(16)));
    expect(await keys(archive.scanBack(at))).toEqual(await keys(chunks.toReversed()));
  });

  it('replaces exactly the chunks that a merge names, and may merge them twice', async () => {
    const at = await archived([...three, numbered(9, 10)]);
    await archive.merge(at, merged, three);
    await archive.merge(at, merged, three);
    expect(await keys(archive.list(at, 0))).toEqual([
      [0, 9],
      [9, 10],
    ]);
    const [first] = await collect(archive.scan(at, 5));
    expect(first.open()).toEqual(merged.batches);
  });

  it('lists a chunk that a merge did not name, by its end and then its start', async () => {
    const at = await archived(three);
    await archive.merge(at, merged, three.slice(0, 2));
    expect(await keys(archive.list(at, 0))).toEqual([
      [0, 9],
      [4, 9],
    ]);
  });
});

describe.runIf(onCluster)('an archive that is apart from its log', () => {
  const empty = (from, to) => ({ from, to, batches: Buffer.alloc(0) });

  it("keeps two writers' overlapping chunks, and removes one by its exact key", async () => {
    const at = await archived([numbered(0, 5), numbered(0, 3), numbered(3, 5)]);
    expect((await keys(archive.list(at, 0))).join(' ')).toBe('0,3 0,5 3,5');
    await archive.remove(at, { from: 0, to: 5 });
    expect((await keys(archive.scan(at, 0))).join(' ')).toBe('0,3 3,5');
  });

  it('replaces a chunk that is written again under its key', async () => {
    const at = await archived([numbered(0, 5), empty(0, 5)]);
    expect((await collect(archive.scan(at, 0))).map((chunk) => chunk.open().length)).toEqual([0]);
  });

  it('crosses a gap of a trillion offsets', async () => {
    const far = 2 ** 40;
    const at = await archived([numbered(0, 1), empty(1, far), numbered(far, far + 2)]);
    expect(await archive.end(at)).toBe(far + 2);
    expect((await collect(archive.scan(at, 0))).map((chunk) => chunk.to)).toEqual([1, far, far + 2]);
  });

  it('keeps an adopted partition apart from the one it continues', async () => {
    const at = await archived([numbered(0, 5)]);
    await archive.put({ ...at, partition: '0.1' }, numbered(0, 2));
    expect([await archive.end(at), await archive.end({ ...at, partition: '0.1' })]).toEqual([5, 2]);
  });
});
