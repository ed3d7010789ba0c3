import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';

const cluster = new URL('../../dist/backends/cluster/', import.meta.url);

/**
 * Runs `body` in a process of its own, with the built `openRedis` or `openCassandra` opened as `stores`. There,
 * `say(line)` speaks to `heard()`, and `await told()` waits for `tell()`.
 */
export function storesProcess(store, env, body) {
  const source = `
    import { once } from 'node:events';
    import { clusterSettings } from '${cluster}settings.js';
    import { open${store} } from '${cluster}${store.toLowerCase()}/index.js';
    const say = console.log;
    const told = () => once(process.stdin.ref(), 'data').then(() => process.stdin.unref());
    const stores = await open${store}(clusterSettings(process.env), { debug() {}, info() {}, warn() {}, error() {} });
    ${body}`;
  const child = spawn(process.execPath, ['--input-type=module', '-e', source], {
    env,
    stdio: ['pipe', 'pipe', 'inherit'],
  });
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  return {
    heard: async () => (await lines.next()).value,
    tell: () => child.stdin.write('\n'),
    exited: once(child, 'exit').then(([code]) => code),
    kill: (signal) => child.kill(signal),
    [Symbol.dispose]: () => void child.kill('SIGKILL'),
  };
}
