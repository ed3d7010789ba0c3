import { once } from 'node:events';
import { get } from 'node:http';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { describe, expect, it } from 'vitest';
import { sleep } from '../../../src/shared/async.js';
import { SeamlineError } from '../../../src/shared/errors.js';
import { openSocket } from '../../support/socket.js';
import { until } from '../../support/until.js';
import { serveAnswers } from './harness.js';

const PATH = '/streams/any/events';

/** A journal of `count` large events, which then fails. */
async function serveEvents(count) {
  const read = { events: 0, open: 0 };
  async function* batches(_stream, { signal }) {
    read.open++;
    try {
      yield { events: [], position: {} };
      for (let offset = 0; offset < count; offset++, read.events++) {
        await nextTurn();
        if (signal.aborted) return;
        const event = { partition: '0', offset, key: null, value: Buffer.alloc(100_000, 'x'), headers: [] };
        yield { events: [event], position: { 0: offset + 1 } };
      }
      throw new SeamlineError('corrupt', 'A chunk is corrupt.');
    } finally {
      read.open--;
    }
  }
  return { ...(await serveAnswers({ api: { journal: { batches, end: async () => ({ 0: count }) } } })), read };
}

describe('a failure midway', () => {
  it('is a last line and a broken connection over HTTP', async () => {
    await using server = await serveEvents(2);
    const [response] = await once(get(server.url + PATH), 'response');
    let text = '';
    await expect(response.forEach((part) => void (text += part))).rejects.toMatchObject({ code: 'ECONNRESET' });
    expect(
      text
        .trimEnd()
        .split('\n')
        .map((line) => JSON.parse(line)),
    ).toMatchObject([{ offset: 0 }, { offset: 1 }, { error: { code: 'corrupt' } }]);
  });

  it('is an error frame, and no end, on a websocket', async () => {
    await using server = await serveEvents(1);
    await using client = await openSocket(server.url + PATH);
    expect(await client.closed).toBe(1011);
    expect(client.frames.map(({ type }) => type).filter((type) => type !== 'heartbeat')).toEqual(['events', 'error']);
  });
});

it.each([
  ['HTTP', async (url) => (await once(get(url), 'response'))[0], (response) => response.destroy()],
  ['a websocket', async (url) => (await openSocket(url)).socket, (socket) => socket.terminate()],
])('over %s, reading waits for a client that has stopped, and ends when it leaves', async (_how, open, leave) => {
  await using server = await serveEvents(2000);
  const client = await open(server.url + PATH);
  client.pause();
  await until(async () => {
    const before = server.read.events;
    await sleep(200);
    expect(server.read.events).toBe(before);
  });
  expect(server.read).toEqual({ events: expect.toSatisfy((events) => events > 0 && events < 500), open: 1 });
  leave(client);
  await until(() => expect(server.read.open).toBe(0));
});
