import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { Client, start } from '../../dist/index.js';
import * as replies from '../../src/serving/http/replies.js';
import { positionText } from '../../src/shared/journal-wire.js';
import { clusterEnv, onCluster, silentLogger, uniqueName } from '../support/backend.js';
import { collect } from '../support/collect.js';
import { openSocket } from '../support/socket.js';
import { until } from '../support/until.js';

const topic = uniqueName();
const POSTS = 1500;
let folder, platform, client, after;

const config = (amount = 'text') => ({
  batch: { schedule: 'off' },
  streams: {
    posts: {
      topic: `${topic}_p`,
      format: 'json',
      time: 'at',
      key: ['user'],
      fields: { id: 'integer', user: 'text', at: 'time' },
    },
    live: { topic: `${topic}_l`, format: 'csv', key: ['user'], fields: { id: 'integer', user: 'text' } },
    blobs: { topic: `${topic}_b`, format: { module: join(folder, 'length.mjs') }, fields: { length: 'integer' } },
    amounts: { topic: `${topic}_a`, format: 'csv', fields: { id: 'text', amount } },
  },
  views: { counted: { stream: 'amounts', measures: { total: 'count' } } },
});

const range = (from, to) => Array.from({ length: to - from }, (_, index) => from + index);
const idsOf = (events) => events.map(({ fields }) => Number(fields.id));
const sortedIds = (events) => idsOf(events).sort((left, right) => left - right);

beforeAll(async () => {
  folder = await mkdtemp(join(tmpdir(), 'seamline-journal-'));
  await writeFile(join(folder, 'length.mjs'), 'export default ({ value }) => ({ length: value.length });');
  const env = onCluster ? clusterEnv() : {};
  platform = await start({ config: config(), dataDir: join(folder, 'data'), port: 0, env, logger: silentLogger });
  client = new Client({ url: platform.url });
  // 500 a day, from 1 January.
  const at = (id) => new Date(Date.UTC(2026, 0, 1) + (id * 86_400_000) / 500).toISOString();
  ({ after } = await client.post(
    'posts',
    range(0, POSTS).map((id) => ({ id, user: `u${id % 10}`, at: at(id) })),
  ));
  await until(() => collect(platform.journal.read('posts', { after, limit: 1 })), 60_000);
});

afterAll(async () => {
  await platform?.stop();
  await rm(folder, { recursive: true });
});

describe.each([
  ['in the process', () => platform.journal],
  ['through the client', () => client.journal],
])('the journal %s', (_where, journalOf) => {
  const read = (selection) => collect(journalOf().read('posts', selection));

  it('gives every event once, and splits by partition', async () => {
    const all = await read();
    expect(sortedIds(all)).toEqual(range(0, POSTS));
    expect(all.find(({ fields }) => fields.id === '0')).toMatchObject({
      time: '2026-01-01T00:00:00.000Z',
      key: Buffer.from('u0'),
      value: Buffer.from('{"id":0,"user":"u0","at":"2026-01-01T00:00:00.000Z"}'),
    });
    const parts = Object.keys(await journalOf().end('posts')).map((id) => read({ partitions: [id] }));
    expect((await Promise.all(parts)).flat()).toEqual(all);
  });

  it('chooses by key, in order, and by event time', async () => {
    expect(idsOf(await read({ key: 'u3' }))).toEqual(range(0, POSTS).filter((id) => id % 10 === 3));
    expect(sortedIds(await read({ from: '2026-01-02', to: new Date('2026-01-03') }))).toEqual(range(500, 1000));
  });

  it('resumes from the position at which a limit stopped it', async () => {
    const first = await collect(journalOf().batches('posts', { limit: 777 }));
    const events = first.flatMap((batch) => batch.events);
    const { position } = first.at(-1);
    expect(events).toHaveLength(777);
    expect(await read({ until: position })).toEqual(events);
    expect(sortedIds([...events, ...(await read({ position }))])).toEqual(range(0, POSTS));
  });

  it('keeps binary keys and values', async () => {
    const value = Buffer.from([0xef, 0xbb, 0xbf, ...range(0, 256)]);
    const key = `é\0${uniqueName()}`;
    const posted = await client.post('blobs', value, { key });
    const events = await collect(journalOf().read('blobs', { key: Buffer.from(key), after: posted.after }));
    expect(events).toMatchObject([{ key: Buffer.from(key), value, fields: { length: '259' } }]);
  });

  it('follows from history into live events with no gap or repeat, across runs and reconnections', async () => {
    let position = await journalOf().end('live');
    const send = (step) =>
      client.post(
        'live',
        range(step * 20, step * 20 + 20)
          .map((id) => `${id},u${id % 7}`)
          .join('\n'),
      );
    for (const step of range(0, 5)) await send(step);
    const writing = (async () => {
      for (const step of range(5, 25))
        await Promise.all([send(step), step % 8 === 0 && client.recompute({ stream: 'live' })]);
    })();
    const events = [];
    while (events.length < 500) {
      for await (const batch of journalOf().batches('live', { follow: true, position, limit: 125 })) {
        events.push(...batch.events);
        position = batch.position;
      }
    }
    await writing;
    expect(sortedIds(events)).toEqual(range(0, 500));
    const ofOneKey = events.filter(({ fields }) => fields.user === 'u1');
    expect(idsOf(ofOneKey)).toEqual(sortedIds(ofOneKey));
  });

  it('stops following when told to', async () => {
    const signal = AbortSignal.timeout(200);
    expect(await collect(journalOf().follow('posts', { position: 'end', signal }))).toEqual([]);
  });

  it('refuses what it cannot understand', async () => {
    await expect(collect(journalOf().read('nothing'))).rejects.toMatchObject({ code: 'not_found' });
    for (const selection of [{ from: 'yesterday' }, { limit: 0 }, { position: { 0: -1 } }]) {
      await expect(read(selection)).rejects.toMatchObject({ code: 'invalid_query' });
    }
  });
});

describe('on the wire', () => {
  it('a day of posts is NDJSON, with the position that it was read to', async () => {
    const reply = await fetch(`${platform.url}/streams/posts/events?day=2026-01-03`);
    const lines = (await reply.text()).trimEnd().split('\n');
    expect(sortedIds(lines.map((line) => replies.event.parse(JSON.parse(line))))).toEqual(range(1000, 1500));
    expect(reply.headers.get('seamline-position')).toBe(positionText(await platform.journal.end('posts')));
  });

  it('a websocket states its start, sends events and says when it has ended', async () => {
    await using socket = await openSocket(`${platform.url}/streams/posts/events?key=u1&follow=false`);
    expect(await socket.closed).toBe(1000);
    expect(socket.frames[0]).toEqual({ type: 'heartbeat', position: {} });
    expect(socket.frames.flatMap(({ events = [] }) => events)).toHaveLength(POSTS / 10);
    expect(socket.frames.at(-1).type).toBe('end');
  });
});

it('pages through rejects with their raw text, which count once the definition is corrected', async () => {
  const lines = range(0, 1200).map((id) => `${id},${id % 5 === 0 ? `"${id} €"` : id}`);
  await client.query('counted', await client.post('amounts', lines.join('\n')).then(({ after }) => ({ after })));
  await platform.reload(config('decimal'));
  await until(async () => expect((await client.journal.rejects('amounts')).count).toBe(240));

  const rejects = [];
  for (let cursor, more = true; more; more = cursor !== undefined) {
    const page = replies.rejects.parse(await client.journal.rejects('amounts', { cursor, limit: 7 }));
    rejects.push(...page.rejects);
    cursor = page.next;
  }
  expect(rejects.map(({ raw }) => raw).sort()).toEqual(lines.filter((line) => line.includes('€')).sort());
  const [{ partition, offset, raw, reason }] = rejects;
  const [event] = await collect(
    client.journal.read('amounts', { position: { [partition]: offset }, partitions: [partition], limit: 1 }),
  );
  expect(event).toMatchObject({ value: Buffer.from(raw), fields: null, reject: { reason, field: 'amount' } });

  await platform.reload(config());
  await until(async () => expect(await client.journal.rejects('amounts')).toMatchObject({ count: 0, rejects: [] }));
  await until(async () => expect((await client.query('counted')).totals.total).toBe(1200));
});
