import { afterAll, beforeAll, expect, it } from 'vitest';
import { Client } from '../../src/index.js';
import { serve } from '../support/platform.js';
import { until } from '../support/until.js';

const config = `
streams:
  orders: {format: json, key: [shop], fields: {shop: text, item: text, price: decimal}}
views:
  revenue: {stream: orders, groupBy: [shop, item], measures: {total: {sum: price}}}
`;

let server, client;
beforeAll(async () => {
  server = await serve({ config });
  client = new Client({ url: server.url });
});
afterAll(() => server[Symbol.asyncDispose]());

const gather = (iterable) => {
  const items = [];
  const done = (async () => {
    for await (const item of iterable) items.push(item);
    return items;
  })();
  return { items, done };
};

it('posts once under a key, and queries any value, page by page', async () => {
  const shop = 'a&b=c/d?%';
  const orders = [null, '__proto__', 'x'].map((item) => ({ shop, item, price: 12345678901234567890n }));
  await client.post('orders', orders, { idempotencyKey: 'once' });
  const { after } = await client.post('orders', orders, { idempotencyKey: 'once' });
  const pages = await gather(client.pages('revenue', { where: { shop, item: [null, '__proto__'] }, limit: 1, after }))
    .done;
  expect(pages.map(({ rows }) => rows)).toEqual(
    [null, '__proto__'].map((item) => [{ shop, item, total: '12345678901234567890' }]),
  );
  const events = await gather(client.journal.read('orders', { key: shop })).done;
  expect(events.map(({ fields }) => fields.item)).toEqual([null, '__proto__', 'x']);
});

it("throws the server's errors with their codes", async () => {
  await expect(client.post('orders', { price: 'cheap' })).rejects.toMatchObject({
    name: 'SeamlineError',
    code: 'invalid_record',
  });
  await expect(client.query('revenue', { orderBy: 'nothing' })).rejects.toMatchObject({ code: 'invalid_query' });
  await expect(gather(client.subscribe('nothing')).done).rejects.toMatchObject({ code: 'not_found' });
  await expect(gather(client.journal.follow('nothing')).done).rejects.toMatchObject({ code: 'not_found' });
});

it('keeps a subscription and a journal follower whole across a killed server', async () => {
  const order = (item, price) => client.post('orders', { shop: 'live', item, price });
  const query = { where: { shop: 'live' }, orderBy: '-total', limit: 2 };
  const stop = new AbortController();
  const outages = [];
  const answers = gather(
    client.subscribe('revenue', query, { signal: stop.signal, onDisconnect: (error) => outages.push(error.code) }),
  );
  const events = gather(client.journal.follow('orders', { key: 'live', limit: 4 }));
  const holds = (...items) => until(() => expect(answers.items.at(-1).rows.map(({ item }) => item)).toEqual(items));

  await order('a', 1);
  await order('b', 2);
  await holds('b', 'a');
  await order('c', 3);
  await holds('c', 'b');
  expect(answers.items.flatMap(({ removed }) => removed)).toEqual([{ shop: 'live', item: 'a', total: '1' }]);

  await server.kill('SIGKILL');
  await server.restart();
  const { after } = await order('b', 5);
  await holds('b', 'c');
  expect(answers.items.at(-1).rows).toEqual((await client.query('revenue', { ...query, after })).rows);
  expect(answers.items.flatMap(({ changed }) => changed).filter(({ item }) => item === 'c')).toHaveLength(1);
  expect(outages).toEqual(['unavailable']);
  expect((await events.done).map(({ fields }) => fields.price)).toEqual(['1', '2', '3', '5']);
  stop.abort();
  await answers.done;
});
