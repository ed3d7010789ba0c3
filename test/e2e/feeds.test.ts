import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Client, SeamlineError } from '../../src/index.js';
import { cryptoCompareSource } from '../../src/ingest/feeds/cryptocompare.js';
import { runFeed } from '../../src/ingest/feeds/feed.js';
import { collect } from '../support/collect.js';
import { run, running } from '../support/command.js';
import { localExchange, localService } from '../support/feed-service.js';
import { serve, shippedConfig } from '../support/platform.js';
import { until } from '../support/until.js';

let server, client;
beforeAll(async () => {
  server = await serve({ config: shippedConfig() });
  client = new Client({ url: server.url });
});
afterAll(() => server[Symbol.asyncDispose]());

const tradesOn = async (market) => (await client.query('trades_1m', { where: { market } })).totals.counttxns;
const reaches = (market, count) => until(async () => expect(await tradesOn(market)).toBe(count));
const times = (count, act) => Array.from({ length: count }, (_, index) => act(index));

describe('feed cryptocompare', () => {
  const args = (exchange, subs) => [
    'feed',
    'cryptocompare',
    '--subs',
    subs,
    '--feed-url',
    exchange.url,
    '--url',
    server.url,
    '--json',
  ];
  const env = { CRYPTOCOMPARE_API_KEY: 'secret-key' };

  it('counts replayed trades once after kill -9, with and without IDs', async () => {
    await using exchange = await localExchange();
    const trade = (index) =>
      exchange.trade(index % 2 ? { M: 'Killed', ID: `${index}`, F: 9 } : { M: 'Killed', F: '10' });
    const start = () => running(args(exchange, '0~Killed~BTC~USD,0~Nowhere~BTC~USD'), { env });
    times(6, trade);
    await using first = start();
    await reaches('Killed', 6);
    times(4, (index) => trade(6 + index));
    await reaches('Killed', 10);
    await first.stop('SIGKILL');

    times(4, (index) => trade(10 + index));
    // A busier pair on the same partition buries this one's trades deep in the journal.
    const [{ key }] = await collect(client.journal.read('trades', { limit: 1 }));
    await client.post(
      'trades',
      times(6000, (ID) => ({ M: 'Busy', F: '1', ID })),
      { key: key.toString() },
    );
    await using second = start();
    await reaches('Killed', 14);
    const { code, stdout, stderr } = await second.stop();
    expect([code, JSON.parse(stdout)]).toEqual([0, { sent: 4, repeats: 10, refused: 0, lost: 0 }]);
    expect(exchange.requests[0].headers.authorization).toBe('Apikey secret-key');
    expect(stderr).toContain('INVALID_SUB');
  });

  it('counts once through every kind of reconnect, and through posts whose answer is lost', async () => {
    await using exchange = await localExchange({ newestFirst: true });
    let posts = 0;
    const forgetful = {
      journal: client.journal,
      async post(...request) {
        const accepted = await client.post(...request);
        if (++posts % 2 === 0) throw new SeamlineError('unavailable', 'The answer was lost.');
        return accepted;
      },
    };
    const target = { server: forgetful, stream: 'trades', report() {} };
    const settings = { url: new URL(exchange.url), subs: ['0~Flaky~BTC~USD'], silenceMs: 60_000, reconnectMs: 5 };
    let made = 0;
    const trade = () => exchange.trade({ M: 'Flaky', TS: 1_700_000_000 + made++ });
    times(20, trade);
    const stop = new AbortController();
    const feed = runFeed(cryptoCompareSource(settings, target), target, stop.signal);

    const messages = [{ TYPE: 500, MESSAGE: 'FORCE_DISCONNECT' }, { TYPE: '429' }, { TYPE: '17' }];
    for (const [index, interrupt] of [
      exchange.dropAll,
      ...messages.map((message) => () => exchange.broadcast(message)),
    ].entries()) {
      await until(() => expect(exchange.subscriptions).toBe(index + 1));
      times(3, trade);
      interrupt();
      times(2, trade);
    }
    await reaches('Flaky', 40);
    stop.abort();
    expect(await feed).toMatchObject({ sent: 40, lost: 0 });
    expect(await tradesOn('Flaky')).toBe(40);
  });

  it('exits when the key is refused, and does not print it', async () => {
    const refusal = { TYPE: '401', MESSAGE: 'UNAUTHORIZED', INFO: 'secret-key is not valid' };
    await using service = await localService((socket) => socket.send(JSON.stringify(refusal)));
    const { code, stderr } = await run(args(service, '0~Coinbase~BTC~USD'), { env });
    expect([code, stderr]).toEqual([1, expect.stringContaining('[key] is not valid')]);
  });
});

it('feed websocket keeps long numbers, and goes on past what it cannot use', async () => {
  await using service = await localService((socket) =>
    socket.on('message', (greeting) => {
      socket.send('pong');
      socket.send(`{\n"id": 912345678901234567, "text": "${greeting} }\\"{"\n}`);
      socket.send('[{"id": 2, "time": "never"}, {"id": 3, "extra": {"a": [1]}}]');
      socket.send('{"id": 4}\n{"id": 5}');
    }),
  );
  await using feed = running([
    'feed',
    'websocket',
    service.url,
    '--stream',
    'posts',
    '--send',
    'hello',
    '--url',
    server.url,
  ]);
  await until(async () => {
    const ids = [];
    for await (const { fields } of client.journal.read('posts')) ids.push(fields.id);
    expect(ids.toSorted()).toEqual(['3', '4', '5', '912345678901234567']);
  });
  expect(await feed.stop()).toEqual({
    code: 0,
    stdout: 'Sent 4 records; 0 repeated, 1 refused, 0 lost.\n',
    stderr: expect.stringContaining('"time": "never"'),
  });
});
