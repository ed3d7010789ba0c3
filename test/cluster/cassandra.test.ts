import { randomBytes } from 'node:crypto';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { openCassandra } from '../../src/backends/cluster/cassandra/index.js';
import { CassandraRegisters } from '../../src/backends/cluster/cassandra/registers.js';
import { Session } from '../../src/backends/cluster/cassandra/session.js';
import { clusterSettings } from '../../src/backends/cluster/settings.js';
import { clusterEnv, silentLogger, uniqueName } from '../support/backend.js';
import { collect } from '../support/collect.js';
import { openCql } from '../support/cql.js';

const keyspace = uniqueName();
const open = (namespace = keyspace, env = {}) =>
  openCassandra(clusterSettings({ ...clusterEnv(namespace), ...env }), silentLogger);
const newPartition = () => ({ stream: uniqueName(), partition: '0' });
const chunk = (from, to, batches = Buffer.alloc(0)) => ({ from, to, batches });
const keysOf = async (chunks) => (await collect(chunks)).map(({ from, to }) => ({ from, to }));

let cql, all, archive;

beforeAll(async () => {
  cql = openCql();
  all = await Promise.all([open(), open(), open()]);
  archive = all[0].archive;
});

afterAll(() => Promise.all([cql, ...all].map((each) => each.close())));

describe('the schema', () => {
  it('is one and the same for processes that created it at once, and of their swaps one wins', async () => {
    const swaps = all.map(({ registers }, index) => registers.swap('race', null, { version: `v${index}`, value: '' }));
    const outcomes = await Promise.all(swaps);
    expect(outcomes.filter(Boolean)).toHaveLength(1);
    for (const { registers } of all) expect((await registers.get('race')).version).toBe(`v${outcomes.indexOf(true)}`);
  });

  it("is refused if it is a later release's, or someone else's", async () => {
    const other = uniqueName();
    await cql.createKeyspace(other);
    await cql.run(`CREATE TABLE ${other}.pages (id int PRIMARY KEY)`);
    await expect(open(other)).rejects.toThrow(/not made by Seamline. Set SEAMLINE_NAMESPACE/);
    await cql.run(`ALTER TABLE ${other}.pages WITH comment = 'Seamline format 2'`);
    await expect(open(other)).rejects.toMatchObject({ code: 'unsupported_format' });
  });

  it('names the real datacenter to one who gives another', async () => {
    await expect(open(keyspace, { CASSANDRA_DATACENTER: 'mars' })).rejects.toThrow(/datacenter1.*CASSANDRA_DATACENTER/);
  });
});

describe('the archive in Cassandra', () => {
  it('registers a bucket again after a restore', async () => {
    const at = newPartition();
    await archive.put(at, chunk(0, 5));
    await cql.run(`DELETE FROM ${keyspace}.buckets WHERE stream = ? AND partition = '0'`, [at.stream]);
    expect(await archive.end(at)).toBe(0);
    await archive.put(at, chunk(0, 7));
    expect(await all[1].archive.end(at)).toBe(7);
  });

  it('names a chunk whose bytes were damaged, and reads the one that replaces it', async () => {
    const at = newPartition();
    await archive.put(at, chunk(0, 5));
    await cql.run(
      `UPDATE ${keyspace}.chunks SET small = 0x0102030405060708 WHERE stream = ? AND partition = '0'
       AND bucket = 0 AND wide = false AND to_offset = 5 AND from_offset = 0`,
      [at.stream],
    );
    const [damaged] = await collect(archive.scan(at, 0));
    expect(() => damaged.open()).toThrow(`Corrupt chunk [0, 5) of stream ${at.stream}, partition 0`);
    const large = Buffer.concat([Buffer.alloc(61), randomBytes(100_000)]);
    large.writeInt32BE(large.length - 12, 8);
    large[16] = 2;
    await archive.put(at, chunk(0, 5, large));
    expect((await collect(archive.scan(at, 0)))[0].open().equals(large)).toBe(true);
  });

  it('leaves out of a scan only chunks that lie inside a merged one', async () => {
    const span = fc.oneof(fc.integer({ min: 1, max: 700 }), fc.integer({ min: 126, max: 130 }));
    const write = fc.record({ from: fc.integer({ min: 64_900, max: 65_600 }), span, merged: fc.boolean() });
    const writes = fc.uniqueArray(write, {
      selector: ({ from, span }) => `${from}+${span}`,
      minLength: 8,
      maxLength: 16,
    });
    const check = async (written, after) => {
      const at = newPartition();
      const keys = written.map(({ from, span }) => ({ from, to: from + span }));
      const merged = keys.filter((_, index) => written[index].merged);
      await Promise.all(
        keys.map((key) =>
          merged.includes(key)
            ? archive.merge(at, chunk(key.from, key.to), [])
            : archive.put(at, chunk(key.from, key.to)),
        ),
      );
      keys.sort((left, right) => left.to - right.to || left.from - right.from);
      const later = keys.filter(({ to }) => to > after);
      expect(await keysOf(archive.list(at, after))).toEqual(later);
      expect(await archive.end(at)).toBe(keys.at(-1).to);
      const isInside = (key) => merged.some((other) => other !== key && other.from <= key.from && key.to <= other.to);
      for (const [given, due] of [
        [await keysOf(archive.scan(at, after)), later],
        [await keysOf(archive.scanBack(at)), keys.toReversed()],
      ]) {
        const isGiven = (key) => given.some(({ from, to }) => from === key.from && to === key.to);
        expect(given).toEqual(due.filter((key) => isGiven(key) || !isInside(key)));
      }
    };
    // A narrow chunk that begins just before a merged one is the closest call.
    const edge = [
      { from: 1000, span: 600, merged: true },
      { from: 999, span: 128, merged: false },
      { from: 1599, span: 2, merged: false },
    ];
    const property = fc.asyncProperty(writes, fc.integer({ min: 64_800, max: 65_700 }), check);
    await fc.assert(property, { seed: 7, numRuns: 25, examples: [[edge, 0]] });
  });

  it('scans more tiny chunks than fit one page, before and after they are merged', async () => {
    const at = newPartition();
    const keys = Array.from({ length: 1200 }, (_, from) => ({ from, to: from + 1 }));
    await Promise.all(keys.map(({ from, to }) => archive.put(at, chunk(from, to))));
    expect(await keysOf(archive.scan(at, 0))).toEqual(keys);
    await archive.merge(at, chunk(0, 1199), keys.slice(0, -1));
    const left = [{ from: 0, to: 1199 }, keys.at(-1)];
    expect(await keysOf(archive.scan(at, 0))).toEqual(left);
    expect(await keysOf(archive.list(at, 0))).toEqual(left);
  });
});

describe('a swap whose answer is lost', () => {
  const value = (version) => ({ version, value: '' });
  const other = (key, ...versions) =>
    versions.slice(1).reduce(async (before, version, index) => {
      await before;
      await all[1].registers.swap(key, versions[index], value(version));
    }, null);

  /** `meanwhile` gets a function that really sends the first try, whose caller then sees a failure. */
  async function swapLosingAnswer(meanwhile) {
    const session = await Session.open(clusterSettings(clusterEnv()).cassandra, silentLogger);
    const execute = session.execute.bind(session);
    const key = uniqueName();
    session.execute = async (...request) => {
      session.execute = execute;
      await meanwhile(key, () => execute(...request));
      throw new Error('lost');
    };
    return new CassandraRegisters(session, keyspace).swap(key, null, value('mine')).finally(() => session.close());
  }

  it('is found to have won, even if it was replaced since', async () => {
    expect(await swapLosingAnswer((_, send) => send())).toBe(true);
    expect(await swapLosingAnswer((key, send) => send().then(() => other(key, 'mine', 'next')))).toBe(true);
  });

  it('is tried again if it never arrived, unless another came first', async () => {
    expect(await swapLosingAnswer(() => {})).toBe(true);
    expect(await swapLosingAnswer((key) => other(key, null, 'theirs'))).toBe(false);
  });

  it('fails rather than guess', async () => {
    await expect(swapLosingAnswer((key) => other(key, null, 'one', 'two'))).rejects.toThrow('lost');
  });
});
