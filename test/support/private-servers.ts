import { execFile } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseEnv, promisify } from 'node:util';

const script = join(import.meta.dirname, '../../scripts/servers');

/** Servers that one test file may stop, flush and kill. `env` points Seamline at them. */
export async function privateServers(names, settings = {}) {
  const home = mkdtempSync(join(tmpdir(), 'seamline-private-'));
  const env = { ...process.env, SERVERS_HOME: home, ...settings };
  const run = async (...args) => (await promisify(execFile)(script, args, { env })).stdout;
  const remove = async () => {
    await run('kill');
    rmSync(home, { recursive: true, force: true });
  };
  try {
    Object.assign(env, parseEnv(await run('ports')));
    await run('up', ...names);
  } catch (error) {
    await remove();
    throw error;
  }
  const signal = (name, signal) => process.kill(Number(readFileSync(join(home, name, 'pid'), 'utf8')), signal);
  return { env: parseEnv(await run('env')), run, signal, remove };
}
