import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, beforeEach, describe, expect, it } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { uniqueName } from '../support/backend.js';
import { openBackend } from './open.js';

const NO_CAP = 2 ** 30;
const LONG_WAIT_MS = 600_000;

let backend, deltas, stream, at;
beforeAll(async () => ({ deltas } = backend = await openBackend()));
afterAll(() => backend.close());
beforeEach(() => {
  stream = uniqueName();
  at = { stream, partition: '0' };
});

const marker = (to, archiveEnd = to) => ({ from: null, to, archiveEnd });
const delta = (from, to, body = Buffer.from([0, 255, from % 256])) => ({ from, to, archiveEnd: to, body });
const head = async () => (await deltas.heads(stream, ['0'])).get('0');
const entries = async (after = 0) => (await deltas.read(stream, { 0: after })).get('0') ?? [];
const ends = async () => (await entries()).map((entry) => entry.to);

async function chain(count, body = undefined, capBytes = NO_CAP) {
  await deltas.mark(at, marker(0));
  for (let from = 0; from < count; from++) await deltas.append(at, delta(from, from + 1, body), capBytes);
}

describe('the delta log', () => {
  it('has no head, and takes no delta, before its marker', async () => {
    expect(await deltas.append(at, delta(0, 1), NO_CAP)).toBeNull();
    expect((await deltas.heads(stream, ['0', '1'])).size).toBe(0);
    expect((await deltas.heads(stream, [])).size).toBe(0);
  });

  it('takes a marker only while it has no head, at offset 0 too', async () => {
    await deltas.mark(at, marker(0, 7));
    await deltas.mark(at, marker(5));
    expect(await head()).toMatchObject({ to: 0, archiveEnd: 7 });
  });

  it('takes a delta only at its head, and gives entries back as they were', async () => {
    const far = 2 ** 52 + 1;
    await deltas.mark(at, marker(5, 8));
    expect(await deltas.append(at, delta(4, 6), NO_CAP)).toBeNull();
    expect(await deltas.append(at, delta(6, 7), NO_CAP)).toBeNull();
    await deltas.append(at, delta(5, 10), NO_CAP);
    const bytes = await deltas.append(at, delta(10, far), NO_CAP);
    expect(await deltas.append(at, delta(5, 10), NO_CAP)).toBeNull();
    expect(await head()).toEqual({ to: far, archiveEnd: far, bytes });
    expect(await entries()).toEqual([marker(5, 8), delta(5, 10), delta(10, far)]);
    expect(await entries(9)).toEqual([delta(5, 10), delta(10, far)]);
    expect(await entries(10)).toEqual([delta(10, far)]);
    expect(await entries(far)).toEqual([]);
  });

  it('lets exactly one of many racing deltas in', async () => {
    await chain(0);
    const sizes = await Promise.all([1, 2, 3, 4, 5].map((to) => deltas.append(at, delta(0, to), NO_CAP)));
    expect(sizes.filter((size) => size !== null)).toHaveLength(1);
    expect(await ends()).toEqual([sizes.findIndex((size) => size !== null) + 1]);
  });

  it('keeps streams and partitions apart, and reads only those named', async () => {
    await chain(1);
    await deltas.mark({ stream, partition: '0.1' }, marker(3));
    await deltas.mark({ stream: uniqueName(), partition: '1' }, marker(4));
    expect([...(await deltas.heads(stream, ['0', '0.1', '1'])).keys()].sort()).toEqual(['0', '0.1']);
    expect(await deltas.read(stream, { '0.1': 0, 1: 0 })).toEqual(new Map([['0.1', [marker(3)]]]));
  });

  it('drops its oldest entries beyond the cap, but never the last', async () => {
    await chain(20, randomBytes(10_000), 50_000);
    expect(await ends()).toEqual([17, 18, 19, 20]);
    expect((await head()).bytes).toBeLessThanOrEqual(50_000);
    expect(await deltas.append(at, delta(20, 21, randomBytes(60_000)), 50_000)).toBeGreaterThan(60_000);
    expect(await ends()).toEqual([21]);
  });

  it('trims up to a cut, but never the last entry, and shrinks', async () => {
    await chain(5);
    const before = await head();
    await deltas.trim(at, 3);
    expect(await ends()).toEqual([4, 5]);
    await deltas.trim(at, 99);
    expect(await ends()).toEqual([5]);
    expect((await head()).bytes).toBeLessThan(before.bytes / 3);
  });

  it('starts afresh, even at an earlier offset, once dropped', async () => {
    await chain(5);
    await deltas.drop(at);
    await deltas.trim(at, 3);
    expect(await head()).toBeUndefined();
    await deltas.mark(at, marker(2));
    expect(await entries()).toEqual([marker(2)]);
  });

  it('gives a long log in order, a few megabytes at a time', async () => {
    await chain(24, randomBytes(1_000_000));
    const reads = [];
    for (let after = 0; after < 24; after = reads.at(-1).at(-1)) {
      reads.push((await entries(after)).map((entry) => entry.to));
    }
    expect(reads.length).toBeGreaterThan(1);
    expect(reads.flat()).toEqual(Array.from({ length: 24 }, (_, index) => index + 1));
    await deltas.drop(at);
  });

  describe('a waiting read', () => {
    const waiting = (waitMs, signal = new AbortController().signal) =>
      deltas.read(stream, { 0: 1 }, { waitMs, signal });

    it('wakes for a delta', async () => {
      await chain(1);
      const read = waiting(LONG_WAIT_MS);
      await sleep(50);
      await deltas.append(at, delta(1, 2), NO_CAP);
      expect(await read).toEqual(new Map([['0', [delta(1, 2)]]]));
    });

    it('ends empty when its time is up', async () => {
      await chain(1);
      expect((await waiting(30)).size).toBe(0);
    });

    it('ends empty when aborted, and the next one works', async () => {
      await chain(1);
      expect((await waiting(LONG_WAIT_MS, AbortSignal.timeout(50))).size).toBe(0);
      await deltas.append(at, delta(1, 2), NO_CAP);
      expect((await waiting(LONG_WAIT_MS)).size).toBe(1);
    });
  });
});
