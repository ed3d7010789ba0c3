import { gzipSync } from 'node:zlib';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import * as replies from '../../src/serving/http/replies.js';
import { serve } from '../support/platform.js';
import { openSocket, statesOf } from '../support/socket.js';
import { until } from '../support/until.js';

const config = ({ route = '/orders/:item', measures = '{total: count, amount: {sum: amount}}' } = {}) => `
batch: {schedule: "off"}
streams:
  orders:
    format: csv
    fields: {item: text, from: text, amount: decimal}
views:
  by_item:
    stream: orders
    groupBy: [item, from]
    measures: ${measures}
    route: ${route}
  recent:
    stream: orders
    window: 1s
    groupBy: [item]
    measures: {total: count}
`;

let server;
beforeAll(async () => void (server = await serve({ config: config() })));
afterAll(() => server?.stop());

const send = (path, body, headers) => fetch(server.url + path, { method: 'POST', body, headers });
const get = async (path) => (await fetch(server.url + path)).json();
async function post(path, body, headers) {
  const reply = await send(path, body, headers);
  expect(reply.status, await reply.clone().text()).toBeLessThan(300);
  return reply.json();
}
async function order(lines) {
  const { after } = await post('/streams/orders', lines);
  return `after=${encodeURIComponent(after)}`;
}

describe('records', () => {
  it('are counted under a route, a filter and CSV, whatever their label', async () => {
    await post('/streams/orders', 'pen,Oslo,1.50', { 'content-type': 'application/x-www-form-urlencoded' });
    await post('/streams/orders', 'pen,=Rome,-4', { 'content-type': 'application/json' });
    await post('/streams/orders', gzipSync('pen,Oslo,2\na/b &c,Oslo,1'), { 'content-encoding': 'gzip' });
    await until(async () => expect((await get('/views/by_item')).totals.total).toBe(4));

    const answer = await get('/orders/pen?where.from=Oslo');
    expect(replies.answer.parse(answer).rows).toEqual([{ item: 'pen', from: 'Oslo', total: 2, amount: '3.5' }]);
    expect((await get(`/orders/${encodeURIComponent('a/b &c')}`)).totals.total).toBe(1);
    expect((await get('/orders/nothing')).rows).toEqual([]);

    const first = await fetch(`${server.url}/orders/pen?format=csv&limit=1`);
    expect(await first.text()).toBe("item,from,total,amount\r\npen,'=Rome,1,-4\r\n");
    const second = await fetch(`${server.url}/orders/pen?format=csv&cursor=${first.headers.get('seamline-next')}`);
    expect(await second.text()).toBe('item,from,total,amount\r\npen,Oslo,2,3.5\r\n');
  });

  it('are written once under one Idempotency-Key', async () => {
    const headers = { 'idempotency-key': 'order-1' };
    await post('/streams/orders', 'ink,Oslo,1', headers);
    const { after } = await post('/streams/orders', 'ink,Oslo,1', headers);
    expect((await get(`/orders/ink?after=${encodeURIComponent(after)}`)).totals.total).toBe(1);
    expect((await send('/streams/orders', 'ink,Oslo,2', headers)).status).toBe(409);
  });

  it('are refused for a stream that does not exist, or when one is bad', async () => {
    expect((await send('/streams/nothing', 'a')).status).toBe(404);
    const reply = await send('/streams/orders', 'cup,Oslo,1\ncup,Oslo,much');
    expect([reply.status, (await reply.json()).error.code]).toEqual([400, 'invalid_record']);
  });
});

describe('operations', () => {
  it('recompute takes its options in the query or the body, and waits unless told not to', async () => {
    const after = await order('mug,Oslo,1');
    const { position } = await get(`/orders/mug?${after}`);
    const { runs } = replies.recomputed.parse(await post('/recompute'));
    expect(runs).toMatchObject([{ stream: 'orders', full: false }]);
    expect((await get('/orders/mug')).batch.position).toEqual(position);
    expect((await post('/recompute?full=true&stream=orders')).runs[0].full).toBe(true);
    expect((await post('/recompute', '{"full": true}')).runs[0].full).toBe(true);
    const asked = await send('/recompute?wait=false');
    expect([asked.status, await asked.json()]).toEqual([202, { runs: [] }]);
    expect((await send('/recompute?stream=nothing')).status).toBe(404);
  });

  it('reply as their schemas say', async () => {
    expect(replies.verified.parse(await post('/verify', '{"view": "by_item"}'))).toMatchObject({
      ok: true,
      views: [{ view: 'by_item', differences: 0 }],
    });
    expect(await post('/streams/orders/acknowledge')).toEqual({ acknowledged: [] });
    expect(replies.status.parse(await get('/status')).streams[0].name).toBe('orders');
    expect(replies.views.parse(await get('/views')).views.map(({ name }) => name)).toEqual(['by_item', 'recent']);
    const { streams } = await get('/streams');
    expect(replies.stream.parse(streams[0]).fields[2]).toEqual({ name: 'amount', type: 'decimal', derived: false });
    const metrics = await (await fetch(`${server.url}/metrics`)).text();
    expect(metrics).toMatch(/^seamline_view_complete\{view="by_item",stream="orders"\} 1$/m);
    expect(metrics).toMatch(/^seamline_records_total\{.*\} [1-9]/m);
  });
});

it('serves the dashboard under a policy that allows nothing inline or from elsewhere', async () => {
  const page = await fetch(server.url);
  expect(page.headers.get('content-security-policy')).toMatch(/^default-src 'none'; script-src 'self'; /);
  const script = await fetch(`${server.url}/${/assets\/[\w-]+\.js/.exec(await page.text())[0]}`);
  expect(script.headers.get('content-type')).toContain('text/javascript');
  expect(script.headers.get('cache-control')).toContain('immutable');
});

describe('a subscriber', () => {
  it('holds what a GET gives, as rows enter and leave its limit and runs publish', async () => {
    const path = '/orders/cap?orderBy=-total&limit=2&layers=true';
    await using client = await openSocket(server.url + path);
    for (const [step, from] of [...'abcccbbbaaaa'].entries()) {
      await get(`${path}&${await order(`cap,${from},1`)}`);
      if (step % 5 === 4) await post('/recompute');
      await until(async () => expect(statesOf(client.frames, '-total').at(-1)).toEqual(await get(path)));
    }
    expect(client.frames.filter(({ type }) => type === 'snapshot')).toHaveLength(1);
    expect(client.frames.some(({ removed }) => removed?.length > 0)).toBe(true);
  });

  it('sees rows age out of "last" while no record arrives', async () => {
    await using client = await openSocket(`${server.url}/views/recent?item=hat&last=6s`);
    await order('hat,Oslo,1');
    await until(() =>
      expect(
        statesOf(client.frames)
          .map(({ rows }) => rows.length)
          .join(''),
      ).toMatch(/^0+1+0+$/),
    );
  });
});

it('follows a reload in its routes, its subscriptions and its OpenAPI document', async () => {
  await using client = await openSocket(`${server.url}/views/by_item?item=pen`);
  await server.rewrite('streams: [');
  const refused = await send('/reload');
  expect([refused.status, (await refused.json()).error.code]).toEqual([400, 'invalid_config']);

  await server.rewrite(config({ route: '/shops/:from/:item', measures: '{most: {max: amount}}' }));
  expect((await post('/reload')).changed).toBe(true);
  await until(async () => expect((await get('/shops/Oslo/pen')).totals).toEqual({ most: '2' }));
  expect((await get('/orders/pen')).error.code).toBe('not_found');
  await until(() => expect(client.frames.findLast(({ type }) => type === 'snapshot').totals).toEqual({ most: '2' }));

  const { paths } = await get('/openapi.json');
  expect(paths['/orders/{item}']).toBeUndefined();
  const { schema } = paths['/shops/{from}/{item}'].get.responses[200].content['application/json'];
  expect(Object.keys(schema.properties.totals.properties)).toEqual(['most']);
  expect(paths['/views/by_item'].get.parameters.map(({ name }) => name)).toContain('where.from');
});
