import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import { startSinks } from '../../src/serving/sinks/index.js';
import { LEASE_MS, RENEW_MS } from '../../src/serving/sinks/lease.js';
import { Listeners } from '../../src/shared/async.js';
import { silentLogger } from '../support/backend.js';

const columns = [
  { name: 'id', type: 'text', role: 'dimension' },
  { name: 'n', type: 'count', role: 'measure' },
];

/** A view served two rows to a page, and one target that any number of processes may write. */
function world() {
  const stored = new Map();
  const changes = new Listeners();
  const view = { rows: {}, incompleteFrom: Infinity };
  const target = new Map();
  const writes = [];
  const answer = async (_, search) => {
    const from = Number(new URLSearchParams(search).get('cursor'));
    const rows = Object.entries(view.rows).map(([id, n]) => ({ id, n }));
    const next = from + 2 < rows.length ? String(from + 2) : undefined;
    return { fingerprint: 'f', columns, rows: rows.slice(from, from + 2), next, complete: from < view.incompleteFrom };
  };
  const start = (processId) => {
    const link = { cut: false };
    const registers = {
      get: async (key) => (link.cut ? Promise.reject(new Error('cut off')) : (stored.get(key) ?? null)),
      swap: async (key, expected, next) => (stored.get(key)?.version ?? null) === expected && !!stored.set(key, next),
    };
    const writer = {
      keyOf: (row) => row.id,
      heldKeys: async () => new Set(target.keys()),
      async write(rows, gone, stamp) {
        for (const { id, n } of rows) target.set(id, n);
        for (const id of gone) target.delete(id);
        writes.push({ processId, stamp, ids: [...rows.map(({ id }) => id), ...gone] });
      },
      async close() {},
    };
    const service = startSinks({
      registers,
      hints: { send() {} },
      catalog: { definitions: () => ({ sinks: [{ name: 'out', view: 'v' }] }), onChange: () => () => {} },
      queries: { answer, onChange: (_, listener) => changes.add(listener) },
      openSink: async () => writer,
      processId,
      logger: silentLogger,
    });
    return { ...service, link };
  };
  const serve = async (rows, incompleteFrom = Infinity) => {
    Object.assign(view, { rows, incompleteFrom });
    changes.emit();
    await vi.advanceTimersByTimeAsync(RENEW_MS);
  };
  return { start, serve, writes, held: () => Object.fromEntries(target) };
}

beforeEach(() => void vi.useFakeTimers());
afterEach(() => void vi.useRealTimers());

describe('sinks', () => {
  it('write only what changed, and delete what is gone', async () => {
    const { start, serve, writes, held } = world();
    start('one');
    await serve({ a: 1, b: 1, c: 1 });
    writes.length = 0;
    await serve({ a: 1, c: 2, d: 1 });
    expect(held()).toEqual({ a: 1, c: 2, d: 1 });
    expect(writes.flatMap(({ ids }) => ids)).toEqual(['c', 'd', 'b']);
  });

  it('write no incomplete page, and then delete nothing', async () => {
    const { start, serve, held } = world();
    start('one');
    await serve({ a: 1, b: 1, c: 1, d: 1 });
    await serve({ a: 2 }, 0);
    expect(held()).toEqual({ a: 1, b: 1, c: 1, d: 1 });
    await serve({ a: 2, b: 2, c: 2 }, 2);
    expect(held()).toEqual({ a: 2, b: 2, c: 1, d: 1 });
  });

  it('pass from an owner that is cut off to one that rewrites all with higher stamps, whatever the clock', async () => {
    const { start, serve, writes } = world();
    const first = start('first');
    await serve({ a: 1, b: 1 });
    const second = start('second');
    await vi.advanceTimersByTimeAsync(2 * LEASE_MS);
    expect(writes.map(({ processId }) => processId)).toEqual(['first']);
    first.link.cut = true;
    vi.setSystemTime(0);
    await vi.advanceTimersByTimeAsync(LEASE_MS + 2 * RENEW_MS);
    expect(first.problems()).toEqual(['The sink out is not being written: cut off']);
    await serve({ a: 2, b: 1 });
    first.link.cut = false;
    await second.stop();
    await vi.advanceTimersByTimeAsync(2 * RENEW_MS);
    expect(writes.map(({ processId, ids }) => `${processId}: ${ids}`)).toEqual([
      'first: a,b',
      'second: a,b',
      'second: a',
      'first: a,b',
    ]);
    expect(writes.every(({ stamp }, index) => index === 0 || stamp > writes[index - 1].stamp)).toBe(true);
    expect(first.problems()).toEqual([]);
  });
});
