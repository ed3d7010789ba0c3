import { execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { Redis } from 'ioredis';

const script = join(import.meta.dirname, '../../scripts/servers');
const run = promisify(execFile);
const variablesIn = (text) => Object.fromEntries(Array.from(text.matchAll(/(\w+)=(\S+)/g), (found) => found.slice(1)));

// Waits for its input to close, which happens however the test ends.
const SWEEP = `
cat >/dev/null
for file in "$SERVERS_HOME"/*.pid; do [ -e "$file" ] && kill -KILL "$(cat "$file")"; done
"$0" wipe
rm -rf "$SERVERS_HOME"`;

/** Kafka, Cassandra and Redis of this run's own. A process that leaves its id in `home`/NAME.pid ends with them. */
export async function createServers(nodes) {
  const home = mkdtempSync(join(tmpdir(), 'seamline-faults-'));
  const ports = variablesIn((await run(script, ['ports'])).stdout);
  const env = { ...process.env, ...ports, SERVERS_HOME: home, SERVERS_NODES: `${nodes}`, SERVERS_SECURE: '0' };
  const sweeper = spawn('sh', ['-c', SWEEP, script], { env, detached: true, stdio: ['pipe', 'ignore', 'ignore'] });
  const command = async (...args) => (await run(script, args, { env })).stdout;
  const settings = variablesIn(await command('env'));

  return {
    home,
    settings,
    brokers: settings.KAFKA_BROKERS.split(','),
    /** The names of the nodes of a kind. */
    named: (kind) => [kind, `${kind}2`, `${kind}3`].slice(0, kind === 'redis' ? 1 : nodes),
    up: (...names) => command('up', ...names),
    down: (...names) => command('down', ...names),
    kill: (...names) => command('kill', ...names),
    signal: (name, signal) => process.kill(Number(readFileSync(join(home, name, 'pid'), 'utf8')), signal),
    async withRedis(work) {
      const redis = new Redis(settings.REDIS_URL, { protocol: 2 }).on('error', () => {});
      try {
        return await work(redis);
      } finally {
        redis.disconnect();
      }
    },
    async close() {
      sweeper.stdin.end();
      await once(sweeper, 'exit');
    },
  };
}
