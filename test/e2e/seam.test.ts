import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as pause } from 'node:timers/promises';
import { expect, it } from 'vitest';
import { Checker } from '../support/checker.js';
import { serve, shippedConfig } from '../support/platform.js';
import { recordSales, SALES_MODEL, salesLines } from '../support/sales.js';
import { openSocket } from '../support/socket.js';
import { until } from '../support/until.js';

const EVERY_SECOND = '* * * * * *';
const VIEW = '/views/sales_by_state';

function replay(server, lines, ...flags) {
  const file = join(server.folder, 'sales.csv');
  writeFileSync(file, `${lines.join('\n')}\n`);
  const progress = { over: false };
  progress.done = server.cli('replay', file, '--stream', 'sales', ...flags).finally(() => (progress.over = true));
  return progress;
}

const settled = (server, total) =>
  until(async () => {
    const answer = await server.get(VIEW);
    expect(answer).toMatchObject({ complete: true, lag: 0, totals: { total } });
    return answer;
  }, 60_000);

it('is exact at every position it states while runs move the seam each second', async () => {
  await using server = await serve({ config: shippedConfig(EVERY_SECOND) });
  const checker = new Checker();
  await using subscription = await openSocket(`${server.url}${VIEW}?layers=true`);
  const { frames } = subscription;
  const lines = salesLines(1200);
  const replaying = replay(server, lines, '--rate', '200');
  const answers = [];
  for (; !replaying.over; await pause(10)) answers.push(await server.get(`${VIEW}?layers=true`));
  const { code, stderr } = await replaying.done;
  expect(code, stderr).toBe(0);
  const last = await settled(server, 1200);
  await until(() =>
    expect(frames.at(-1).rows?.every((row) => row.speed === null) && frames.at(-1).totals.total).toBe(1200),
  );

  await recordSales(checker, server, lines);
  for (const answer of answers) checker.answer(SALES_MODEL, answer, 'GET');
  checker.frames(SALES_MODEL, frames, 'socket');
  expect(checker.check()).toBeGreaterThan(50);
  const { runs } = (await server.get('/status')).streams[0];
  checker.checkSettled(last, runs);
  expect(runs.filter((run) => run.drift === 0).length).toBeGreaterThan(1);
  const rows = [...answers, ...frames].flatMap((answer) => answer.rows ?? []);
  expect(rows.some((row) => row.batch !== null && row.speed !== null)).toBe(true);
});

it('ends exact after kill -9 in the middle of a stream', async () => {
  await using server = await serve({ config: shippedConfig(EVERY_SECOND), env: { KAFKA_SESSION_TIMEOUT_MS: '6000' } });
  const lines = salesLines(1000);
  const interrupted = replay(server, lines, '--rate', '200');
  await until(async () => expect((await server.get(VIEW)).totals.total).toBeGreaterThanOrEqual(400));
  await server.restart();
  await interrupted.done;
  expect((await replay(server, lines).done).code).toBe(0);

  const checker = new Checker();
  const last = await settled(server, 1000);
  await recordSales(checker, server, lines);
  checker.answer(SALES_MODEL, last);
  checker.check();
  checker.checkSettled(last, (await server.get('/status')).streams[0].runs);
  expect((await server.post('/verify')).ok).toBe(true);
});

it('backfills a view added in the middle of a replay, while the others stay exact', async () => {
  await using server = await serve();
  const checker = new Checker();
  const lines = salesLines(1000);
  const replaying = replay(server, lines, '--rate', '200');
  await until(async () => expect((await server.get(VIEW)).totals.total).toBeGreaterThan(0));
  const twin = '  added: {stream: sales, groupBy: [state, prod], measures: {total: count}}\n';
  server.rewrite(shippedConfig().replace('\nviews:\n', `\nviews:\n${twin}`));
  await server.post('/reload');
  for (; !replaying.over; await pause(10)) {
    checker.answer(SALES_MODEL, await server.get(VIEW), 'old');
    const added = await server.get('/views/added');
    checker.answer(SALES_MODEL, added, 'added');
    if (added.totals.total === 0) expect(added.complete).toBe(false);
  }
  const { rows } = await settled(server, 1000);
  await until(async () =>
    expect(await server.get('/views/added?groupBy=prod,state')).toMatchObject({ complete: true, rows }),
  );
  await recordSales(checker, server, lines);
  checker.check();
});

it('answers with the old definition until an edited one is whole, then sends a fresh snapshot', async () => {
  await using server = await serve();
  const { after } = await server.post('/streams/sales', salesLines(300).join('\n'));
  const before = await server.get(`${VIEW}?after=${after}`);
  await using subscription = await openSocket(server.url + VIEW);
  const { frames } = subscription;
  await until(() => expect(frames).toHaveLength(1));

  server.rewrite(shippedConfig().replace('[ prod, state ]', '[ prod, stat ]'));
  expect((await server.request('/reload', { method: 'POST' })).body.error.message).toContain('Did you mean "state"');
  expect((await server.get('/status')).revision).toBe(1);

  server.rewrite(shippedConfig().replace('[ prod, state ]', '[ prod, state, tag ]'));
  await server.post('/reload');
  for (let answer = before; answer.fingerprint === before.fingerprint; await pause(5)) {
    answer = await server.get(VIEW);
    expect(answer).toMatchObject({ complete: true, totals: { total: 300 } });
  }
  await until(() => expect(frames.findLast(({ type }) => type === 'snapshot').rows[0].tag).toBe('RED'));

  server.rewrite(shippedConfig().replace('sales_by_state:', 'renamed:'));
  await server.post('/reload');
  expect((await server.request(VIEW)).status).toBe(404);
  await until(async () =>
    expect(await server.get('/sales/Laptop')).toMatchObject({ view: 'renamed', totals: { total: 100 } }),
  );
});
