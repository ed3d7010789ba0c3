import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { closeSync, openSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { within } from '../../src/shared/async.js';
import { until } from '../support/until.js';

const bin = join(import.meta.dirname, '../../bin/seamline.js');
const DRAIN_MS = 10_000;

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** One `seamline serve` process with one role, which can be started again. */
export class Member {
  /** What the harness last did to it: `up`, `frozen` or `down`. */
  state = 'down';
  /** Rises with every change of state, so that a request can tell whether it was disturbed. */
  changes = 0;
  url = '';
  #child = null;

  constructor(role, number, { home, logs, configFile, env, complain }) {
    Object.assign(this, { role, name: `${role}${number}`, home, logs, configFile, env, complain });
  }

  async start() {
    const port = await freePort();
    const log = openSync(join(this.logs, `${this.name}.log`), 'a');
    const args = [bin, 'serve', '--config', this.configFile, '--roles', this.role, '--port', `${port}`];
    const child = spawn(process.execPath, args, { env: this.env, cwd: this.home, stdio: ['ignore', log, log] });
    closeSync(log);
    const pidFile = join(this.home, `${this.name}.pid`);
    writeFileSync(pidFile, `${child.pid}`);
    this.#child = child;
    child.on('exit', (code, signal) => {
      rmSync(pidFile, { force: true });
      if (this.#child === child) this.complain(`${this.name} exited by itself (${code ?? signal})`);
    });
    this.url = `http://127.0.0.1:${port}`;
    await until(() => child.exitCode !== null || this.request('/healthz'), 90_000);
    if (child.exitCode !== null) throw new Error(`${this.name} did not start. Its log is in ${this.logs}.`);
    this.#become('up');
  }

  async request(path, { timeoutMs = 30_000, ...options } = {}) {
    const response = await fetch(this.url + path, { ...options, signal: AbortSignal.timeout(timeoutMs) });
    return { status: response.status, body: await response.json() };
  }

  /** The body of a reply that must succeed. */
  async ask(path, options) {
    const { status, body } = await this.request(path, options);
    if (status >= 300) throw new Error(`${this.name} answered ${path} with ${status}: ${JSON.stringify(body)}`);
    return body;
  }

  async kill() {
    await this.#end('SIGKILL');
  }

  async stop() {
    const child = this.#child;
    const [code] = await within(DRAIN_MS, this.#end('SIGTERM'), () => ['no exit within ten seconds']);
    if (code === 0) return;
    this.complain(`${this.name} did not drain on SIGTERM: ${code}`);
    child.kill('SIGKILL');
  }

  freeze() {
    this.#become('frozen');
    this.#child.kill('SIGSTOP');
  }

  thaw() {
    this.#child.kill('SIGCONT');
    this.#become('up');
  }

  async #end(signal) {
    const child = this.#child;
    this.#child = null;
    this.#become('down');
    return child?.kill(signal) ? once(child, 'exit') : [0];
  }

  #become(state) {
    this.state = state;
    this.changes++;
  }
}
