import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { servers, uniqueName } from '../support/backend.js';
import { openCql } from '../support/cql.js';
import { serve } from '../support/platform.js';
import { topicRows } from '../support/sink-topic.js';
import { until } from '../support/until.js';

const WAIT_MS = 90_000;
const sorted = (rows) => rows.map((row) => JSON.stringify(row, Object.keys(row).sort())).sort();

let cql;
beforeAll(() => void (cql = openCql()));
afterAll(() => cql.close());

function sinksOf({ ownServers }) {
  const name = uniqueName();
  const contactPoints = ownServers ? `, contactPoints: ["${servers.cassandra}"]` : '';
  const brokers = ownServers ? `, brokers: ["${servers.kafka}"]` : '';
  return {
    name,
    config: (view = 'groupBy: [prod, state]') => `
batch: {schedule: "off"}
streams:
  sales: {format: csv, fields: {prod: text, state: text}}
views:
  by_state: {stream: sales, ${view}, measures: {total: count}}
sinks:
  table: {view: by_state, cassandra: {keyspace: ${name}, table: sales${contactPoints}}}
  topic: {view: by_state, kafka: {topic: ${name}${brokers}}}
`,
    hold: (rows) =>
      until(async () => {
        expect(sorted(await cql.json(`${name}.sales`))).toEqual(sorted(rows));
        expect(sorted([...(await topicRows(name)).rows.values()])).toEqual(sorted(rows));
      }, WAIT_MS),
  };
}

const row = (prod, state, total) => ({ prod, state, total });

describe.each([
  ['cluster', true],
  ['embedded', false],
])('sinks on the %s back end', (_, cluster) => {
  it('follow the view across kill -9 and edits', { timeout: 400_000 }, async () => {
    const sinks = sinksOf({ ownServers: !cluster });
    await using server = await serve({ config: sinks.config(), cluster });
    await server.post('/streams/sales', 'Laptop,NY\nLaptop,NY\nPhone,OK\n');
    await sinks.hold([row('Laptop', 'NY', 2), row('Phone', 'OK', 1)]);

    const before = (await topicRows(sinks.name)).records;
    await server.post('/streams/sales', 'Phone,OK\n');
    await sinks.hold([row('Laptop', 'NY', 2), row('Phone', 'OK', 2)]);
    expect((await topicRows(sinks.name)).records).toBe(before + 1);

    await server.post('/streams/sales', 'Phone,TX\n');
    await server.kill();
    await cql.run(`INSERT INTO ${sinks.name}.sales (prod, state, total) VALUES ('Stray', 'NY', 9)`);
    await cql.run(`UPDATE ${sinks.name}.sales SET total = 99 WHERE prod = 'Laptop' AND state = 'NY'`);
    await server.restart();
    await sinks.hold([row('Laptop', 'NY', 2), row('Phone', 'OK', 2), row('Phone', 'TX', 1)]);

    server.rewrite(sinks.config('groupBy: [prod], where: {state: [OK, TX]}'));
    await server.post('/reload');
    await sinks.hold([{ prod: 'Phone', total: 3 }]);
  });
});

describe('a sink', () => {
  it('passes to another serving process when its owner is frozen', { timeout: 400_000 }, async () => {
    const sinks = sinksOf({ ownServers: false });
    await using owner = await serve({ config: sinks.config(), roles: ['serving'], cluster: true });
    await using _layers = await serve({ config: sinks.config(), roles: ['speed', 'batch'], beside: owner });
    await owner.post('/streams/sales', 'Laptop,NY\n');
    await sinks.hold([row('Laptop', 'NY', 1)]);
    await using successor = await serve({ config: sinks.config(), roles: ['serving'], beside: owner });
    process.kill(owner.pid(), 'SIGSTOP');
    await successor.post('/streams/sales', 'Laptop,NY\n');
    await sinks.hold([row('Laptop', 'NY', 2)]);
    process.kill(owner.pid(), 'SIGCONT');
    await successor.post('/streams/sales', 'Laptop,NY\n');
    await sinks.hold([row('Laptop', 'NY', 3)]);
  });

  it('that fails is named in the status, stops nothing else, and mends by itself', { timeout: 400_000 }, async () => {
    const sinks = sinksOf({ ownServers: true });
    await cql.createKeyspace(sinks.name);
    await cql.run(`CREATE TABLE ${sinks.name}.sales (id int PRIMARY KEY)`);
    await using server = await serve({ config: sinks.config(), cluster: false });
    await server.post('/streams/sales', 'Laptop,NY\n');
    const status = async () => JSON.stringify(await server.get('/status'));
    await until(
      async () => expect(await status()).toMatch(/The sink table is not being written: The primary key/),
      WAIT_MS,
    );
    await until(async () => expect((await topicRows(sinks.name)).rows.size).toBe(1), WAIT_MS);
    await until(() => server.get('/readyz'));
    await cql.run(`DROP TABLE ${sinks.name}.sales`);
    await sinks.hold([row('Laptop', 'NY', 1)]);
    await until(async () => expect(await status()).not.toMatch(/The sink/));
    expect(await server.kill('SIGTERM')).toBe(0);
  });
});
