import { once } from 'node:events';
import { setImmediate as nextTurn } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, it, onTestFinished, vi } from 'vitest';
import { updateBetween } from '../../../src/serving/sockets/row-diff.js';
import { SeamlineError } from '../../../src/shared/errors.js';
import { LIMITS } from '../../../src/shared/limits.js';
import { compareRows } from '../../../src/shared/row-order.js';
import { openSocket, statesOf } from '../../support/socket.js';
import { until } from '../../support/until.js';
import { COLUMNS, answerAt, serveAnswers } from './harness.js';

async function subscribe(server, path = '/views/counts') {
  const client = await openSocket(server.url + path);
  await until(() => expect(client.frames[0]?.type).toBe('snapshot'));
  return client;
}

const holds = (client, answer) => until(() => expect(statesOf(client.frames).at(-1)).toEqual(answer));

function lowerLimit(name, value) {
  const before = LIMITS[name];
  LIMITS[name] = value;
  onTestFinished(() => void (LIMITS[name] = before));
}

it('an update turns any rows into any others, and carries no row that is unchanged', () => {
  const key = fc.constantFrom(null, '', 'null', '__proto__', 'a', 'a,b', '"', '\ud800', '\ud801');
  const totals = fc.uniqueArray(fc.tuple(key, fc.nat(2)), { selector: ([name]) => name });
  fc.assert(
    fc.property(totals, totals, (first, second) => {
      const [before, after] = [answerAt(1, first), answerAt(2, second, { next: 'more' })];
      const update = JSON.parse(JSON.stringify(updateBetween(before, after)));
      const held = statesOf([{ type: 'snapshot', ...before }, update]).at(-1);
      expect(held).toEqual({ ...after, rows: after.rows.toSorted(compareRows(COLUMNS, null)) });
      for (const row of update.rows) expect(before.rows).not.toContainEqual(row);
    }),
    { seed: 7, numRuns: 500 },
  );
});

describe('a subscription', () => {
  it('gets a snapshot, then updates, then a snapshot for a new definition', async () => {
    await using server = await serveAnswers();
    server.set(answerAt(2, Object.entries({ a: 1, b: 1, c: 1 })));
    await using client = await subscribe(server);
    const changed = answerAt(3, Object.entries({ a: 1, c: 2 }));
    server.set(changed);
    await holds(client, changed);
    const update = client.frames.find(({ type }) => type === 'update');
    expect([update.rows, update.removed]).toEqual([[{ key: 'c', total: 2 }], [{ key: 'b' }]]);
    server.set({ ...changed, fingerprint: 'second' });
    await holds(client, { ...changed, fingerprint: 'second' });
  });

  it('hears of a new position with the same rows by heartbeat', async () => {
    await using server = await serveAnswers();
    await using client = await subscribe(server);
    server.set(answerAt(9, []));
    await holds(client, answerAt(9, []));
    expect(client.frames.at(-1)).toEqual({ type: 'heartbeat', complete: true, lag: 0, position: { 0: 9 } });
  });

  it('frames messages of every length', async () => {
    await using server = await serveAnswers();
    await using client = await subscribe(server);
    const overhead = JSON.stringify({ type: 'snapshot', ...answerAt(0, [], { fingerprint: '' }) }).length;
    for (const length of [65_535, 65_536, 300_000]) {
      const answer = answerAt(0, [], { fingerprint: 'f'.repeat(length - overhead) });
      server.set(answer);
      await holds(client, answer);
    }
  });

  it('shares one live query with all on its URL, which ends with the last of them', async () => {
    await using server = await serveAnswers();
    const clients = await Promise.all(Array.from({ length: 50 }, () => subscribe(server)));
    expect(server.seen.listeners).toBe(1);
    server.seen.searches.length = 0;
    server.set(answerAt(1, [['a', 1]]));
    for (const client of clients) await holds(client, answerAt(1, [['a', 1]]));
    expect(server.seen.searches.length).toBeLessThan(10);
    for (const client of clients) client.socket.close();
    await until(() => expect(server.seen.listeners).toBe(0));
    expect((await server.ask('/metrics')).text).toContain('seamline_sockets 0');
  });

  it('skips to the newest values when its client stops reading, and holds up no other', async () => {
    await using server = await serveAnswers();
    await using slow = await subscribe(server);
    await using quick = await subscribe(server);
    const large = (step) => answerAt(step, [['k'.repeat(500_000), step]]);
    const steps = 80;
    slow.socket.pause();
    for (let step = 1; step <= steps; step++) {
      server.set(large(step));
      while (quick.frames.at(-1).position[0] !== step) await once(quick.socket, 'message');
    }
    slow.socket.resume();
    await holds(slow, large(steps));
    expect(slow.frames.filter(({ type }) => type !== 'heartbeat').length).toBeLessThan(steps / 2);
    for (const { position, totals } of statesOf(slow.frames)) expect(totals.total).toBe(position[0]);
  });

  it('leaves the event loop many turns between heavy updates', async () => {
    await using server = await serveAnswers();
    await using client = await subscribe(server);
    const keys = Array.from({ length: 10_000 }, (_, index) => `key ${index}`);
    const versions = [1, 2, 3].map((total) => keys.map((key) => ({ key, total })));
    let turns = 0;
    for (; client.frames.length < 6; await nextTurn()) server.set(answerAt(++turns, [], { rows: versions[turns % 3] }));
    expect(turns).toBeGreaterThan(server.seen.searches.length * 3);
  });

  it('says so while a store is down, and goes on afterwards', async () => {
    await using server = await serveAnswers();
    await using client = await subscribe(server);
    server.set(new SeamlineError('unavailable', 'Cassandra is down.'));
    await holds(client, answerAt(0, [], { complete: false, reason: 'store_unavailable', lag: null }));
    server.set(answerAt(0, []));
    await holds(client, answerAt(0, []));
  });

  it('ends with an error when its route is taken away', async () => {
    await using server = await serveAnswers();
    await using client = await subscribe(server, '/counts/a');
    server.moveRoute('/tally/:key');
    server.set(answerAt(1, []));
    expect(await client.closed).toBe(1008);
    expect(client.frames.at(-1)).toMatchObject({ type: 'error', error: { code: 'not_found' } });
  });

  it.each([
    ['/views/nothing', 404],
    ['/status', 404],
    ['/views/counts?format=csv', 400],
    ['/counts/%E0%A4', 400],
    ['/streams/a/events?position=x', 400],
  ])('to %s is refused with %i', async (path, status) => {
    await using server = await serveAnswers();
    await expect(openSocket(server.url + path)).rejects.toMatchObject({ status });
  });
});

describe('the server', () => {
  it('answers pings, and drops only the client that sends too large a frame', async () => {
    await using server = await serveAnswers();
    await using rude = await subscribe(server);
    await using polite = await subscribe(server);
    rude.socket.send('x'.repeat(LIMITS.frameBytes + 1));
    expect(await rude.closed).toBe(1009);
    polite.socket.ping('still there?');
    expect(String(await once(polite.socket, 'pong'))).toBe('still there?');
  });

  it('drops a client that answers no ping', async () => {
    vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
    onTestFinished(() => void vi.useRealTimers());
    await using server = await serveAnswers();
    await using dead = await openSocket(`${server.url}/views/counts`, { autoPong: false });
    await using alive = await openSocket(`${server.url}/views/counts`);
    for (let round = 0; round < 4; round++) {
      vi.advanceTimersByTime(30_000);
      await once(alive.socket, 'ping');
      // The server has read the pong once it answers what was sent after it.
      alive.socket.ping();
      await once(alive.socket, 'pong');
    }
    expect(await dead.closed).toBe(1006);
  });

  it('refuses sockets over its limit', async () => {
    lowerLimit('sockets', 2);
    await using server = await serveAnswers();
    await using _first = await subscribe(server);
    await using second = await subscribe(server);
    await expect(subscribe(server)).rejects.toMatchObject({ status: 503, code: 'limit' });
    second.socket.close();
    await using _third = await until(() => subscribe(server));
  });

  it('refuses an answer too large for one frame', async () => {
    lowerLimit('socketBacklogBytes', 1000);
    await using server = await serveAnswers();
    server.set(answerAt(1, [['k'.repeat(1000), 1]]));
    await expect(subscribe(server)).rejects.toMatchObject({ status: 422, code: 'limit' });
  });

  it('says goodbye when it stops, and does not wait for a client that has stopped reading', async () => {
    const server = await serveAnswers();
    await using client = await subscribe(server);
    await using stuck = await subscribe(server);
    stuck.socket.pause();
    await server.close();
    expect(await client.closed).toBe(1001);
  });
});
