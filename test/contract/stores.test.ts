import { randomBytes } from 'node:crypto';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { inParallel } from '../../src/shared/async.js';
import { uniqueName } from '../support/backend.js';
import { collect } from '../support/collect.js';
import { until } from '../support/until.js';
import { openBackend } from './open.js';

let backend, registers, pages, hints;
beforeAll(async () => ({ registers, pages, hints } = backend = await openBackend()));
afterAll(() => backend.close());

describe('registers', () => {
  const versioned = (version) => ({ version, value: `value of ${version}` });

  it('swap only from the expected version', async () => {
    const key = uniqueName();
    expect(await registers.get(key)).toBeNull();
    expect(await registers.swap(key, 'a', versioned('x'))).toBe(false);
    expect(await registers.swap(key, null, versioned('a'))).toBe(true);
    expect(await registers.swap(key, null, versioned('y'))).toBe(false);
    expect(await registers.swap(key, 'a', versioned('b'))).toBe(true);
    expect(await registers.swap(key, 'a', versioned('z'))).toBe(false);
    expect(await registers.get(key)).toEqual(versioned('b'));
  });

  it('let exactly one of several racing swaps win', async () => {
    const key = uniqueName();
    await registers.swap(key, null, versioned('first'));
    const racers = ['a', 'b', 'c', 'd'];
    const outcomes = await Promise.allSettled(racers.map((name) => registers.swap(key, 'first', versioned(name))));
    const { version } = await registers.get(key);
    expect(racers).toContain(version);
    // A swap that fails has an unknown outcome; every other must tell the truth.
    const told = racers.map((name, index) => outcomes[index].value ?? name === version);
    expect(told).toEqual(racers.map((name) => name === version));
  });

  it('give the versions of those keys that exist', async () => {
    const [one, two, absent] = [uniqueName(), uniqueName(), uniqueName()];
    await registers.swap(one, null, versioned('a'));
    await registers.swap(two, null, versioned('b'));
    expect(Object.fromEntries(await registers.versions([one, absent, two]))).toEqual({ [one]: 'a', [two]: 'b' });
    expect((await registers.versions([])).size).toBe(0);
  });

  it('hold awkward keys and a large document', async () => {
    const document = { version: 'v', value: JSON.stringify(['\0\ud800\'"é😀', 'x'.repeat(1_000_000)]) };
    for (const key of ['__proto__', "a'; --", 'runs/é 😀']) {
      expect(await registers.swap(key, null, document)).toBe(true);
      expect(await registers.get(key)).toEqual(document);
    }
  });
});

describe('pages', () => {
  it('come back byte for byte, within their stream only', async () => {
    const [stream, page] = [uniqueName(), randomBytes(2_000_000)];
    await pages.put(stream, '1-a-0', page);
    expect((await pages.get(stream, '1-a-0')).equals(page)).toBe(true);
    expect(await pages.get(stream, '1-a-1')).toBeNull();
    expect(await pages.get(uniqueName(), '1-a-0')).toBeNull();
  });

  it('are all listed, and removed by id', async () => {
    const [stream, other] = [uniqueName(), uniqueName()];
    const ids = Array.from({ length: 520 }, (_, index) => `1-a-${index}`).sort();
    await inParallel(ids, 16, (id) => pages.put(stream, id, Buffer.from(id)));
    await pages.put(other, ids[0], Buffer.from('other'));
    expect((await collect(pages.list(stream))).sort()).toEqual(ids);
    await pages.remove(stream, [...ids.slice(0, -2), 'never-written']);
    await pages.remove(stream, []);
    expect((await collect(pages.list(stream))).sort()).toEqual(ids.slice(-2));
    expect(await pages.get(stream, ids[0])).toBeNull();
    expect(await collect(pages.list(other))).toEqual([ids[0]]);
  });
});

describe('hints', () => {
  it('reach every listener of the sending process, until it stops listening', async () => {
    const [leaving, staying] = [[], []];
    const stop = hints.listen((key) => leaving.push(key));
    hints.listen((key) => staying.push(key));
    const sendUntilHeard = (key) =>
      until(() => {
        hints.send(key);
        expect(staying).toContain(key);
      });
    await sendUntilHeard('first');
    stop();
    await sendUntilHeard('second');
    expect(new Set(leaving)).toEqual(new Set(['first']));
  });
});
