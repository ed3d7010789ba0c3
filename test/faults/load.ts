import { spawn } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { once } from 'node:events';
import { sleep } from '../../src/shared/async.js';
import { randomFor } from './plan.js';
import { newLines } from './workload.js';

const CODECS = ['none', 'gzip', 'snappy', 'lz4', 'zstd'];
/** A write may wait for Kafka's own timeouts, but no longer. */
const POST_MS = 20_000;

/** Writes to `orders` in every way that users do, until `signal` aborts. */
export function runLoad({ serving, servers, ledger, complain }, signal) {
  const random = randomFor('load');

  async function post(lines, headers = {}) {
    const member = random.pick(serving.filter(({ state }) => state === 'up'));
    if (!member) return false;
    const { changes } = member;
    const request = { method: 'POST', body: lines.join('\n'), headers: { 'content-type': 'text/csv', ...headers } };
    try {
      const { status, body } = await member.request('/streams/orders', { ...request, timeoutMs: POST_MS });
      // A request may be overtaken by an earlier one with its key, in a process that was frozen.
      if (status >= 300 && status !== 503 && status !== 409) complain(`A POST got ${status}: ${JSON.stringify(body)}`);
      if (status < 300 && body.accepted !== lines.length) complain(`${body.accepted} of ${lines.length} were accepted`);
      return status < 300;
    } catch (error) {
      if (member.changes === changes) complain(`A POST to ${member.name} got no answer: ${error.message}`);
      return false;
    }
  }

  /** Never repeated, since its outcome is unknown when it fails. */
  async function postOnce() {
    const lines = newLines('post', 1 + random.below(10));
    if (await post(lines)) ledger.acknowledged('orders', lines);
    await sleep(50, signal);
  }

  /** Repeated until it is acknowledged, and often once more. */
  async function postWithKey() {
    const lines = newLines('keyed', 1 + random.below(40));
    const headers = { 'idempotency-key': randomUUID() };
    while (!(await post(lines, headers))) {
      if (signal.aborted) return;
      await sleep(250, signal);
    }
    ledger.acknowledged('orders', lines);
    if (random.below(2) === 0) await post(lines, headers);
    await sleep(400, signal);
  }

  /** kcat commits when its input ends, and aborts when it is interrupted. */
  async function transact() {
    const abort = random.below(3) === 0;
    const lines = newLines(abort ? 'aborted' : 'kcat', 150);
    const settings = ['transactional.id=load', 'transaction.timeout.ms=10000', 'sticky.partitioning.linger.ms=0'];
    const args = ['-P', '-b', servers.brokers.join(), '-t', 'orders', '-z', random.pick(CODECS)];
    const kcat = spawn('kcat', [...args, ...settings.flatMap((setting) => ['-X', setting])], {
      stdio: ['pipe', 'ignore', 'ignore'],
      timeout: 20_000,
      killSignal: 'SIGKILL',
    });
    const exited = once(kcat, 'exit');
    kcat.stdin.on('error', () => {}).write(`${lines.join('\n')}\n`);
    if (abort) {
      await sleep(400);
      kcat.kill('SIGINT');
      await sleep(50);
    }
    kcat.stdin.end();
    const [code] = await exited;
    if (code === 0 && !abort) ledger.acknowledged('orders', lines);
    await sleep(700, signal);
  }

  const writers = [postOnce, postWithKey, transact].map(async (write) => {
    while (!signal.aborted) await write();
  });
  return Promise.all(writers);
}
