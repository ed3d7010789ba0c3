// A real `seamline serve`, killed or starved of disk, must keep every record that it acknowledged.
import { execFileSync, spawnSync } from 'node:child_process';
import { mkdirSync, rmSync, statfsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { DatabaseSync } from '@photostructure/sqlite';
import { describe, expect, it, onTestFinished } from 'vitest';
import { sleep } from '../../src/shared/async.js';
import { Dice } from '../simulation/world/dice.js';
import { Checker } from '../support/checker.js';
import { launch, serve } from '../support/platform.js';
import { until } from '../support/until.js';
import { temporaryFolder } from './folder.js';

const config = `
batch: {schedule: "* * * * * *"}
streams:
  sales: {format: csv, fields: {id: text, prod: text, price: integer, note: text}}
views:
  by_product: {stream: sales, groupBy: [prod], measures: {total: count, paid: {sum: price}}}
`;
const model = { groupBy: ['prod'], measures: { total: 'count', paid: { sum: 'price' } } };

/** Posts and queries, and keeps all that the checker needs. */
class Traffic {
  checker = new Checker();
  posts = 0;

  constructor(server, dice) {
    Object.assign(this, { server, dice });
  }

  async post(rows = this.dice.between(1, 20)) {
    const { dice } = this;
    const post = ++this.posts;
    const ids = Array.from({ length: rows }, (_, row) => `${post}/${rows}/${row}`);
    const lines = ids.map((id) => `${id},p${dice.between(1, 4)},${dice.between(1, 999)},${dice.next()}`);
    const reply = await this.server.request('/streams/sales', { method: 'POST', body: lines.join('\n') });
    if (reply.status < 300) for (const id of ids) this.checker.acknowledged(id);
    return reply;
  }

  async ask(search = '') {
    const answer = await this.server.get(`/views/by_product${search}`);
    this.checker.answer(model, answer);
    return answer;
  }

  /** Checks every answer against the journal, and that no post is in it in part. */
  async checkAll() {
    const { after } = (await this.post()).body;
    const last = await this.ask(`?after=${after}`);
    const { runs } = await this.server.post('/recompute?full=true');
    await this.ask();
    const rowsLeft = new Map();
    for (const line of (await this.server.get('/streams/sales/events')).trim().split('\n')) {
      const { partition, offset, value } = JSON.parse(line);
      const [id, prod, price] = value.split(',');
      const [post, rows] = id.split('/');
      rowsLeft.set(post, (rowsLeft.get(post) ?? rows) - 1);
      this.checker.record(partition, offset, { id, prod, price });
    }
    this.checker.check();
    this.checker.checkSettled(last, runs);
    expect(new Set(rowsLeft.values())).toEqual(new Set([0]));
  }
}

function integrityOf(dataDir) {
  const database = new DatabaseSync(join(dataDir, 'seamline.db'));
  const verdict = database.prepare('PRAGMA integrity_check').get().integrity_check;
  database.close();
  return verdict;
}

describe('the embedded back end', () => {
  const seed = Number(process.env.CRASH_SEED ?? 1);
  const kills = Number(process.env.CRASH_KILLS ?? 5);

  it(`loses nothing to ${kills} kills at random moments (seed ${seed})`, { timeout: kills * 60_000 }, async () => {
    const dice = new Dice(seed);
    await using server = await serve({ config, cluster: false });
    const traffic = new Traffic(server, dice);
    const untilItDies = async (work) => {
      // Only a broken connection ends a client; fetch reports that as a TypeError.
      for (;;)
        if (
          await work().then(
            () => false,
            (error) => error instanceof TypeError || Promise.reject(error),
          )
        )
          return;
    };
    for (let kill = 0; kill < kills; kill++) {
      expect((await traffic.post()).status).toBeLessThan(300);
      const posters = [1, 2, 3].map(() => untilItDies(() => traffic.post().then(() => sleep(dice.between(0, 10)))));
      const clients = Promise.all([...posters, untilItDies(() => traffic.ask().then(() => sleep(20)))]);
      await sleep(dice.between(0, 1200));
      await server.kill('SIGKILL');
      await clients;
      await server.restart();
    }
    await traffic.checkAll();
    await server.kill('SIGKILL');
    expect(integrityOf(server.dataDir)).toBe('ok');
  });

  it('refuses a second server on its folder, and goes on', async () => {
    await using server = await serve({ config, cluster: false });
    const second = await launch(['serve', '--config', server.configFile, '--data', server.dataDir, '--port', '0']).done;
    expect(second.code).toBe(1);
    expect(second.stderr).toContain(`Another process is using the data folder ${server.dataDir}`);
    await new Traffic(server, new Dice(seed)).checkAll();
  });

  it('reports a corrupt chunk as a loss, never counts it, and goes on', async () => {
    await using server = await serve({ config: config.replace('* * * * * *', 'off'), cluster: false });
    for (const price of [1, 20, 300]) await server.post('/streams/sales', `${price},p,${price},`);
    await server.kill('SIGKILL');
    const database = new DatabaseSync(join(server.dataDir, 'seamline.db'));
    database.exec('UPDATE chunks SET sealed = zeroblob(length(sealed)) WHERE from_offset = 1');
    database.close();
    await server.restart();

    const { after } = await server.post('/streams/sales', '4,p,4000,');
    const totals = { total: 3, paid: '4301' };
    expect(await server.get(`/views/by_product?after=${after}`)).toMatchObject({ reason: 'data_lost', totals });
    const { acknowledged } = await server.post('/streams/sales/acknowledge');
    expect(acknowledged).toMatchObject([{ partition: '0', from: 1, to: 2, cause: 'archive' }]);
    await server.post('/recompute?full=true');
    await until(async () => expect(await server.get('/views/by_product')).toMatchObject({ complete: true, totals }));
  });

  // Mounting takes root, and Linux.
  it('says when the disk is full, restarts on it, and carries on once there is room', async ({ skip }) => {
    const disk = temporaryFolder();
    skip(spawnSync('mount', ['-t', 'tmpfs', '-o', 'size=16m', 'tmpfs', disk]).status !== 0, 'cannot mount a tmpfs');
    onTestFinished(() => void execFileSync('umount', ['--lazy', disk]));
    const [dataDir, ballast] = [join(disk, 'data'), join(disk, 'ballast')];
    mkdirSync(dataDir);
    await using server = await serve({ config, cluster: false, args: ['--data', dataDir] });
    const traffic = new Traffic(server, new Dice(seed));
    const { bavail, bsize } = statfsSync(disk);
    writeFileSync(ballast, Buffer.alloc(bavail * bsize - 1_000_000));

    const fill = async () => {
      let reply;
      do reply = await traffic.post(200);
      while (reply.status < 300);
      expect(reply).toMatchObject({ status: 503, body: { error: { code: 'unavailable' } } });
      expect(reply.body.error.message).toMatch(/disk that holds .*seamline\.db is full/);
    };
    const everythingCounted = () =>
      until(async () => expect((await traffic.ask()).totals.total).toBe(traffic.checker.writes.size));
    await fill();
    expect(traffic.checker.writes.size).toBeGreaterThan(0);
    await everythingCounted();
    await server.restart();
    await everythingCounted();
    await fill();

    rmSync(ballast);
    await traffic.checkAll();
    await server.kill('SIGKILL');
    expect(integrityOf(dataDir)).toBe('ok');
  });
});
