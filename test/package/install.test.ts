import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { until } from '../support/until.js';

const root = join(import.meta.dirname, '../..');
const scratch = mkdtempSync(join(tmpdir(), 'seamline-package-'));
const clone = join(scratch, 'clone');
const INSTALL_MS = 900_000;

// What `npm run` and a configured back end put in the environment would not be there for a new user.
const env = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(npm_|SEAMLINE_|KAFKA_|CASSANDRA_|REDIS_|NODE_ENV$)/.test(name)),
);
const run = async (cwd, command, ...args) =>
  (
    await promisify(execFile)(command, args, { cwd, env }).catch((error) => {
      throw new Error(`${error.message}\n${error.stdout}`);
    })
  ).stdout;

const PROGRAM = `
import { Client, start, type Answer } from 'seamline';

const platform = await start({ config: 'seamline.yaml', dataDir: 'library-data', port: 0 });
const client = new Client({ url: platform.url });
const { after } = await client.post('events', 'Ayr,2024-01-31,2.5');
const answer: Answer = await client.query('totals', { after });
// @ts-expect-error The types are real ones, in which a view's name is a string.
export const wrong: number = answer.view;
console.log(JSON.stringify(answer.totals));
await platform.stop();
`;

const SOURCES = {
  async 'the tarball'() {
    symlinkSync(join(root, 'node_modules'), join(clone, 'node_modules'));
    const printed = await run(clone, 'npm', 'pack', '--pack-destination', scratch);
    return join(scratch, printed.trim().split('\n').at(-1));
  },
  'a git URL': async () => `git+${pathToFileURL(clone)}`,
};

// A clone holds just what is committed, and building there leaves the checkout's dist alone.
beforeAll(() => run(scratch, 'git', 'clone', '--quiet', root, clone));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));

describe.concurrent.each(Object.entries(SOURCES))('installed from %s', (name, source) => {
  const folder = join(scratch, name);
  const bin = join(folder, 'node_modules/.bin/seamline');

  async function started(...args) {
    const child = spawn(bin, [...args, '--port', '0'], { cwd: folder, env });
    const closed = once(child, 'close');
    let printed = '';
    for (const output of [child.stdout, child.stderr]) output.on('data', (text) => (printed += text));
    const stop = async () => void (child.kill('SIGKILL'), await closed);
    const url = await until(() => /http:\/\/[\d.]+:\d+/.exec(printed)[0], 60_000).catch(async () => {
      await stop();
      throw new Error(`It did not start: ${printed}`);
    });
    return { url, [Symbol.asyncDispose]: stop };
  }

  beforeAll(async () => {
    mkdirSync(folder);
    writeFileSync(join(folder, 'package.json'), '{"type": "module"}');
    await run(folder, 'npm', 'install', '--prefer-offline', '--no-audit', '--no-fund', await source());
    writeFileSync(join(folder, 'export.csv'), 'Shop;Day;Amount\r\nAyr;31.01.2024;1.200,50\r\nEly;01.02.2024;0,25\r\n');
    writeFileSync(join(folder, 'seamline.yaml'), await run(folder, bin, 'init', 'export.csv'));
  }, INSTALL_MS);

  it.sequential('runs the demo, with its dashboard', async () => {
    await using demo = await started('demo');
    await until(async () => {
      const { totals } = await (await fetch(`${demo.url}/views/sales_by_state`)).json();
      expect(totals.total).toBeGreaterThan(0);
    }, 60_000);
    const [script] = /assets\/[\w-]+\.js/.exec(await (await fetch(demo.url)).text());
    expect((await fetch(`${demo.url}/${script}`)).status).toBe(200);
  });

  it.sequential('takes a file to its totals with init, serve and replay', async () => {
    await using server = await started('serve');
    await run(folder, bin, 'replay', 'export.csv', '--stream', 'events', '--url', server.url);
    const { totals } = await (await fetch(`${server.url}/views/totals`)).json();
    expect(totals).toEqual({ count: 2, Amount: '1200.75' });
  });

  it.sequential('is a library with types', async () => {
    writeFileSync(join(folder, 'program.ts'), PROGRAM);
    const flags = ['--strict', '--module', 'nodenext', '--target', 'es2023', '--types', 'node'];
    await run(folder, join(root, 'node_modules/.bin/tsc'), ...flags, 'program.ts');
    expect(JSON.parse(await run(folder, process.execPath, 'program.js'))).toEqual({ count: 1, Amount: '2.5' });
  });
});
