import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { once } from 'node:events';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { Client } from '../../src/index.js';
import { run, running } from '../support/command.js';
import { until } from '../support/until.js';

const cwd = mkdtempSync(join(tmpdir(), 'seamline-usage-'));
afterAll(() => rmSync(cwd, { recursive: true }));

// Stands in for every server, and hangs up on whoever comes.
const rude = createServer((socket) => socket.destroy()).listen(0, '127.0.0.1');
await once(rude, 'listening');
afterAll(() => rude.close());
const address = `127.0.0.1:${rude.address().port}`;
const options = { cwd, env: { SEAMLINE_URL: `http://${address}` } };

it.each([
  [['serv'], 'Did you mean serve?'],
  [['serve', '--port', 'http'], 'from 0 to 65535'],
  [['serve', '--port', '0', '--roles', 'speed,bach'], 'Did you mean "batch"?'],
  [['query', 'sales_by_state', 'Laptop'], 'is not NAME=VALUE'],
  [['status', '--url', address], 'must look like http://'],
  [['simulate', 'sale'], 'Did you mean "sales"?'],
  [['feed', 'websocket', `http://${address}`, '--stream', 'posts'], 'must begin with ws://'],
])('%j is wrong usage', async (args, message) => {
  expect(await run(args, options)).toEqual({ code: 2, stdout: '', stderr: expect.stringContaining(message) });
});

it('refuses an invalid ./seamline.yaml in one line', async () => {
  writeFileSync(join(cwd, 'seamline.yaml'), 'streams:\n  s:\n    format: cvs\n    fields: {a: text}\n');
  expect(await run(['serve', '--port', '0'], { cwd })).toEqual({
    code: 2,
    stdout: '',
    stderr: 'error: seamline.yaml:3: streams.s.format: cannot be "cvs". Did you mean "csv"?\n',
  });
});

it('fails in one line when the server does not answer', async () => {
  const result = await run(['status'], options);
  expect(result).toEqual({
    code: 1,
    stdout: '',
    stderr: expect.stringMatching(/^error: Cannot reach Seamline at .*\n$/),
  });
});

it('ends quietly when its reader has seen enough', async () => {
  await using simulate = running(['simulate', 'sales', '--dry-run', '--count', '100000000'], options);
  await once(simulate.child.stdout, 'data');
  simulate.child.stdout.destroy();
  expect(await simulate.done).toMatchObject({ code: 0, stderr: '' });
});

it('runs the demo with full charts, away from a configured cluster, and drains at SIGINT', async () => {
  const env = {
    KAFKA_BROKERS: address,
    CASSANDRA_CONTACT_POINTS: address,
    REDIS_URL: `redis://${address}`,
  };
  await using demo = running(['demo', '--port', '0'], { cwd, env });
  const client = new Client({ url: await until(() => demo.output.stdout.match(/http:\S+(?=\n)/)[0]) });
  expect(await client.status()).toMatchObject({ backend: 'embedded', schedule: '*/20 * * * * *' });
  for (const { name } of await client.views())
    await until(async () => expect((await client.query(name)).rows).not.toEqual([]));
  await until(async () => expect((await client.query('candles_1m', { groupBy: [] })).rows.length).toBeGreaterThan(58));
  expect(await demo.stop('SIGINT')).toMatchObject({ code: 0, stderr: expect.stringContaining('out of your cluster') });
});

it('keeps the demo out of a folder with other data', async () => {
  writeFileSync(join(cwd, 'real.db'), '');
  const result = await run(['demo', '--port', '0', '--data', cwd]);
  expect(result).toMatchObject({ code: 2, stderr: expect.stringContaining('holds other data') });
});
