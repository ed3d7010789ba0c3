import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { join } from 'node:path';

const BIN = join(import.meta.dirname, '../../bin/seamline.js');

/** Starts `seamline` with only the given environment, and collects its output as it comes. */
export function launch(args, { env = {}, cwd } = {}) {
  const child = spawn(process.execPath, [BIN, ...args], { cwd, env: { PATH: process.env.PATH, ...env } });
  const running = {
    child,
    stdout: '',
    stderr: '',
    /** Resolves to `{status, stdout, stderr}`. */
    ended: once(child, 'close').then(([status]) => ({ status, stdout: running.stdout, stderr: running.stderr })),
    /** Every whole line of stdout so far, as JSON. */
    jsonLines: () =>
      running.stdout
        .split('\n')
        .slice(0, -1)
        .map((line) => JSON.parse(line)),
    stop(signal = 'SIGTERM') {
      child.kill(signal);
      return running.ended;
    },
    [Symbol.asyncDispose]: () => running.stop('SIGKILL'),
  };
  child.stdout.setEncoding('utf8').on('data', (text) => (running.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (running.stderr += text));
  return running;
}

export const run = (args, options) => launch(args, options).ended;
