import { setMaxListeners } from 'node:events';
import { rmSync } from 'node:fs';
import { expect, onTestFinished, test } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { runLoad } from './load.js';
import { faultsToRun, plan } from './plan.js';
import { eventually, Platform } from './platform.js';
import { processFaults } from './process-faults.js';
import { checkDrift, recover } from './recovery.js';
import { serverFaults } from './server-faults.js';
import { createServers } from './servers.js';
import { topicFaults } from './topic-faults.js';
import { runWatchers } from './watchers.js';
import { STREAMS } from './workload.js';

const faults = { ...processFaults, ...serverFaults, ...topicFaults };
const say = (line) => process.stderr.write(`${line}\n`);
const seconds = (value) => `${value.toFixed(1).padStart(5)} s`;

async function injectAll(platform, runsMeasured) {
  let count = 0;
  for (const name of faultsToRun(faults)) {
    platform.during = name;
    // Not always at the same point of the schedule.
    await sleep(platform.random.below(1000));
    const startedAt = Date.now();
    await faults[name].inject(platform);
    const lasted = seconds((Date.now() - startedAt) / 1000);
    const { completeAfter, caughtUpAfter } = await recover(platform, faults[name]);
    await checkDrift(platform, runsMeasured);
    const times = `lasted ${lasted}, then complete in ${seconds(completeAfter)}, caught up in ${seconds(caughtUpAfter)}`;
    say(`${new Date().toISOString().slice(11, 19)} ${`${++count}`.padStart(3)} ${name.padEnd(23)} ${times}`);
  }
  return count;
}

/** With the load stopped, every layer must agree with the log. */
async function checkTheEnd(platform) {
  const { ledger, serving } = platform;
  platform.during = 'the end';
  await recover(platform);
  await eventually(() => platform.ask('/recompute?full=true', { method: 'POST', timeoutMs: 60_000 }));
  for (const member of serving) {
    expect(await member.ask('/verify', { method: 'POST', timeoutMs: 120_000 })).toMatchObject({ ok: true });
    for (const stream of STREAMS)
      ledger.answered(stream, await member.ask(`/views/${stream}`), `${member.name} at the end`);
  }
}

test(`every answer is exact under faults (FAULTS_SEED=${plan.seed})`, { timeout: 0 }, async () => {
  const servers = await createServers(plan.nodes);
  onTestFinished(() => servers.close());
  const platform = new Platform(servers);
  const [writing, watching] = [new AbortController(), new AbortController()];
  setMaxListeners(0, watching.signal);
  onTestFinished(async () => {
    writing.abort();
    watching.abort();
    await platform.close();
  });
  say(`FAULTS_SEED=${plan.seed}; the processes log to ${platform.logs}`);

  await platform.start();
  const watchers = runWatchers(platform, watching.signal);
  const load = runLoad(platform, writing.signal);
  await recover(platform, { consumerDied: true });
  await platform.published();

  const runsMeasured = new Set();
  const startedAt = Date.now();
  const injected = await injectAll(platform, runsMeasured);
  const minutes = Math.round((Date.now() - startedAt) / 6000) / 10;
  writing.abort();
  await load;
  await checkTheEnd(platform);
  await checkDrift(platform, runsMeasured);
  watching.abort();
  await watchers;

  const read = await platform.ledger.audit();
  const figures = { faults: injected, minutes, ...read, ...platform.figures, runsMeasured: runsMeasured.size };
  say(JSON.stringify(figures));
  expect(platform.problems.slice(0, 20)).toEqual([]);
  // A run that exercised nothing would prove nothing.
  for (const figure of ['faults', 'acknowledged', 'aborted', 'answers', 'frames', 'runsMeasured']) {
    expect(figures[figure], figure).toBeGreaterThan(0);
  }
  rmSync(platform.logs, { recursive: true });
});
