import { expect, it } from 'vitest';
import { cryptoCompareSource } from '../../src/ingest/feeds/cryptocompare.js';
import { runFeed } from '../../src/ingest/feeds/feed.js';
import { websocketSource } from '../../src/ingest/feeds/websocket.js';
import { SeamlineError } from '../../src/shared/errors.js';
import { localExchange, localService } from '../support/feed-service.js';
import { until } from '../support/until.js';

function feedFrom(service, { post, silenceMs = 60_000, bufferLength } = {}) {
  const reports = [];
  const target = { server: { post }, stream: 's', report: (line) => reports.push(line) };
  const source = websocketSource(
    { url: new URL(`${service.url}/?key=secret`), headers: {}, greeting: [], silenceMs, reconnectMs: 5 },
    target,
  );
  const stop = new AbortController();
  const ended = runFeed(source, target, stop.signal, bufferLength);
  return { ended, said: () => reports.join('\n'), stop: () => (stop.abort(), ended) };
}

it('notices a socket that has gone silent, and prints no more of its URL than the host', async () => {
  await using service = await localService(() => {}, { autoPong: false });
  const feed = feedFrom(service, { silenceMs: 100 });
  await until(() => expect(service.requests.length).toBeGreaterThan(1));
  await feed.stop();
  expect(feed.said()).toContain('nothing came for 0.1 s');
  expect(feed.said()).not.toContain('secret');
});

it('holds what fits while the server is down, and counts the rest as lost', async () => {
  await using service = await localService((socket) =>
    socket.send(JSON.stringify([1, 2, 3, 4, 5].map((n) => ({ n })))),
  );
  const attempts = [];
  const post = async (_, body, { idempotencyKey }) => {
    if (attempts.push({ body, idempotencyKey }) < 3) throw new SeamlineError('unavailable', 'Down.');
  };
  const feed = feedFrom(service, { post, bufferLength: 3 * '{"n":1}'.length });
  await until(() => expect(feed.said()).toContain('Seamline is back'));
  expect(await feed.stop()).toEqual({ sent: 3, repeats: 0, refused: 0, lost: 2 });
  expect(attempts).toEqual(
    Array(3).fill({ body: '[{"n":1},{"n":2},{"n":3}]', idempotencyKey: attempts[0].idempotencyKey }),
  );
  expect(feed.said()).toContain('The buffer is full');
});

it('ends when the server refuses it for good', async () => {
  await using service = await localService((socket) => socket.send('{}'));
  const post = () => Promise.reject(new SeamlineError('forbidden', 'No.'));
  await expect(feedFrom(service, { post }).ended).rejects.toMatchObject({ code: 'forbidden' });
});

it('ends when the service refuses the upgrade', async () => {
  await using service = await localService(() => {}, { verifyClient: () => false });
  await expect(feedFrom(service).ended).rejects.toMatchObject({ code: 'unauthorized' });
});

it('ends when CryptoCompare knows none of the subscriptions', async () => {
  await using exchange = await localExchange();
  const target = { stream: 'trades', report() {} };
  const source = cryptoCompareSource(
    { url: new URL(exchange.url), subs: ['0~Nowhere~BTC~USD'], silenceMs: 60_000 },
    target,
  );
  await expect(runFeed(source, target, new AbortController().signal)).rejects.toMatchObject({ code: 'invalid_usage' });
});
