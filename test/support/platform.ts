import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseDocument } from 'yaml';
import { clusterEnv, onCluster, uniqueName } from './backend.js';
import { until } from './until.js';

const root = join(import.meta.dirname, '../..');
export const BIN = join(root, 'bin/seamline.js');

export const shippedConfig = (schedule = 'off') => {
  const document = parseDocument(readFileSync(join(root, 'config/seamline.yaml'), 'utf8'));
  document.setIn(['batch', 'schedule'], schedule);
  return document.toString();
};

/** The environment without anything that would choose a back end or a token. */
const plainEnv = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^(SEAMLINE|KAFKA|CASSANDRA|REDIS)_/.test(name)));

/** Starts a command. `done` gives its `{code, stdout, stderr}`. */
export function launch(args, { env = {}, cwd = undefined } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { env: { ...plainEnv(), ...env }, cwd });
  const output = { stdout: '', stderr: '' };
  for (const name of ['stdout', 'stderr']) child[name].setEncoding('utf8').on('data', (text) => (output[name] += text));
  return { child, output, done: once(child, 'close').then(([code]) => ({ code, ...output })) };
}

const CLIENT_COMMANDS_WITHOUT_URL = ['serve', 'demo', 'init'];

/**
 * Runs `seamline serve` on the back end under test, with a folder, a namespace and topics of its own.
 * `beside` adds a process to another server's cluster.
 */
export async function serve({
  config = shippedConfig(),
  roles = null,
  env = {},
  args = [],
  beside = null,
  cluster = onCluster,
} = {}) {
  const folder = mkdtempSync(join(tmpdir(), 'seamline-'));
  const namespace = beside?.namespace ?? uniqueName();
  const topics = new Map();
  let running;

  const request = async (path, init) => {
    const response = await fetch(server.url + path, init);
    const text = await response.text();
    const body = /^application\/json/.test(response.headers.get('content-type') ?? '') ? JSON.parse(text) : text;
    return { status: response.status, headers: response.headers, body };
  };
  const bodyOf = async (path, init) => {
    const { status, body } = await request(path, init);
    if (status >= 300)
      throw Object.assign(new Error(`${path} gave ${status}: ${JSON.stringify(body)}`), { status, body });
    return body;
  };

  const server = {
    url: '',
    folder,
    namespace,
    configFile: join(folder, 'seamline.yaml'),
    dataDir: join(folder, 'data'),
    env: { ...(cluster ? clusterEnv(namespace) : {}), ...env },
    /** Gives `{status, headers, body}`, whatever the status. */
    request,
    /** These two give the body, and throw unless the status is 2xx. */
    get: (path, headers = {}) => bodyOf(path, { headers }),
    post: (path, body = undefined, headers = {}) => bodyOf(path, { method: 'POST', body, headers }),
    topic: (stream) => topics.get(stream),
    pid: () => running.child.pid,
    log: () => running.output.stderr,

    /** Runs a command against this server, and gives `{code, stdout, stderr}`. */
    cli(...command) {
      const url = CLIENT_COMMANDS_WITHOUT_URL.includes(command[0]) ? [] : ['--url', server.url];
      return launch([...command, ...url], { env: server.env, cwd: folder }).done;
    },

    /** Writes the configuration file, without reloading. */
    rewrite(text) {
      const document = parseDocument(text);
      for (const { key } of (document.errors.length === 0 && document.get('streams')?.items) || []) {
        const topic = document.getIn(['streams', key.value, 'topic']) ?? key.value;
        topics.set(key.value, cluster ? `${namespace}_${topic}` : topic);
        if (cluster) document.setIn(['streams', key.value, 'topic'], topics.get(key.value));
      }
      writeFileSync(server.configFile, cluster && document.errors.length === 0 ? document.toString() : text);
    },

    /** Gives the exit status. */
    async kill(signal = 'SIGKILL') {
      running.child.kill(signal);
      return (await running.done).code;
    },

    /** Kills it if it runs, and starts it on the same port. */
    async restart() {
      if (running) await server.kill();
      const port = server.url ? new URL(server.url).port : '0';
      const flags = ['--config', server.configFile, '--data', server.dataDir, '--port', port];
      if (roles) flags.push('--roles', String(roles));
      running = launch(['serve', ...flags, ...args], { env: server.env, cwd: folder });
      const started = until(() => /(http:\S+)\n/.exec(running.output.stdout)[1], 120_000);
      const exited = running.done.then(({ stderr }) => Promise.reject(new Error(`serve exited: ${stderr}`)));
      server.url = await Promise.race([started, exited]);
    },

    async stop() {
      await server.kill();
      rmSync(folder, { recursive: true, force: true });
    },
    [Symbol.asyncDispose]: () => server.stop(),
  };

  server.rewrite(config);
  await server.restart();
  return server;
}
