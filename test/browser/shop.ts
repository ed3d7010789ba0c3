import { expect } from 'vitest';

/** A view for every kind of chart, and none that the dashboard could know by name. */
export const SHOP = `
batch: {schedule: "off"}
streams:
  orders:
    format: json
    time: at
    fields: {item: text, region: text, price: decimal, at: time}
  scans:
    format: csv
    fields: {code: text}
views:
  by_region:
    stream: orders
    groupBy: [item, region]
    measures: {orders: count, revenue: {sum: price}}
    chart: {type: map, map: us-states, by: region}
  by_province:
    stream: orders
    groupBy: [region]
    measures: {orders: count}
    chart: {type: map, map: ca-provinces, by: region}
  by_country:
    stream: orders
    groupBy: [region]
    measures: {orders: count}
    chart: {type: map, map: countries, by: region}
  by_minute:
    stream: orders
    window: 1m
    groupBy: [item]
    measures: {orders: count}
  prices:
    stream: orders
    window: 1m
    groupBy: [item]
    measures: {o: {first: price}, h: {max: price}, l: {min: price}, c: {last: price}, n: count}
    chart: {type: candles, open: o, high: h, low: l, close: c, volume: n}
  popular:
    stream: orders
    window: {size: 30s, slide: 10s}
    groupBy: [item]
    measures: {orders: count}
    chart: {type: trending}
  depots:
    stream: orders
    window: 5s
    groupBy: [region]
    measures: {revenue: {sum: price}}
    chart: {type: places, by: region, places: {Lyon: [45.76, 4.84], Turin: [45.07, 7.69]}}
  by_code:
    stream: scans
    groupBy: [code]
    measures: {scans: count}
`;

export async function send(server, stream, lines, headers = {}) {
  const response = await fetch(`${server.url}/streams/${stream}`, { method: 'POST', body: lines.join('\n'), headers });
  expect(response.status, await response.text()).toBeLessThan(300);
}

export const order = (server, orders, headers) =>
  send(
    server,
    'orders',
    orders.map((fields) => JSON.stringify({ item: 'kettle', region: 'NY', price: '1', ...fields })),
    headers,
  );
