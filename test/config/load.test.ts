import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, describe, expect, it } from 'vitest';
import { parse } from 'yaml';
import { configJsonSchema } from '../../src/shared/config/json-schema.js';
import { loadConfig, parseConfig, SHIPPED_CONFIG } from '../../src/shared/config/load.js';

const folder = mkdtempSync(join(tmpdir(), 'seamline-config-'));
afterAll(() => rmSync(folder, { recursive: true }));

const write = (name, contents) => {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
};
const yaml = (fields, view = '') => `
streams:
  s: {format: json, fields: {${fields}}}
views:
  v: {stream: s, measures: {n: count}, ${view}}`;
const viewOf = async (fields, view) => (await parseConfig(yaml(fields, view))).views[0].definition;

describe('the shipped configuration', () => {
  it('is the default, and has every workload with a chart', async () => {
    const { file, definitions } = await loadConfig();
    expect(file).toBe(SHIPPED_CONFIG);
    expect(definitions.streams.map(({ topic }) => topic)).toEqual(['sales', 'cryptocompare', 'readings', 'posts']);
    expect(definitions.views.map(({ definition, chart }) => [definition.name, chart.type, definition.keepMs])).toEqual([
      ['sales_by_state', 'map', null],
      ['trades_1m', 'bar', null],
      ['candles_1m', 'candles', null],
      ['usage_5s', 'places', null],
      ['tracks_30s', 'trending', null],
      ['tracks_1m', 'line', null],
    ]);
  });

  it('means the same as an object', async () => {
    const text = readFileSync(SHIPPED_CONFIG, 'utf8');
    expect(await parseConfig(parse(text))).toEqual(await parseConfig(text));
  });

  it('tracks a word in both views after one edit, and leaves the other views alone', async () => {
    const text = readFileSync(SHIPPED_CONFIG, 'utf8');
    const [before, after] = await Promise.all(
      [text, text.replace('[akka,', '[Rust, akka,')].map((edit) => parseConfig(edit)),
    );
    const changed = after.views.filter(
      (view, index) => view.definition.fingerprint !== before.views[index].definition.fingerprint,
    );
    expect(changed.map(({ definition }) => definition.name)).toEqual(['tracks_30s', 'tracks_1m']);
  });

  it('has sinks that work once they are uncommented', async () => {
    const [head, tail] = readFileSync(SHIPPED_CONFIG, 'utf8').split(/(?=# sinks:)/);
    expect((await parseConfig(head + tail.replace(/^# /gm, ''))).sinks).toEqual([
      {
        name: 'sales_table',
        view: 'sales_by_state',
        kind: 'cassandra',
        table: 'sales_by_state',
        keyspace: null,
        contactPoints: null,
        datacenter: null,
      },
      { name: 'word_counts', view: 'tracks_1m', kind: 'kafka', topic: 'word_counts', brokers: null },
    ]);
  });

  it('has a current JSON Schema (scripts/write-config-schema.js renews it)', () => {
    expect(JSON.parse(readFileSync(SHIPPED_CONFIG.replace('.yaml', '.schema.json'), 'utf8'))).toEqual(
      configJsonSchema(),
    );
  });
});

describe('fields', () => {
  it('keep their order and their names, whatever those look like', async () => {
    const { decoding, groupBy } = await viewOf(
      'b: text, 2020: integer, 007: text, __proto__: text, null: text, "a.b": text',
      'groupBy: [007, __proto__]',
    );
    expect(decoding.fields.map(({ name }) => name)).toEqual(['b', '2020', '007', '__proto__', 'null', 'a.b']);
    expect(decoding.fields.at(-1).path).toEqual(['a.b']);
    expect(groupBy).toEqual(['007', '__proto__']);
  });

  it('come after those that they read, without moving a column', async () => {
    const { decoding } = await viewOf('d: {from: c}, c: {product: [b, a]}, a: integer, b: {type: decimal, path: x.y}');
    expect(decoding.fields).toEqual([
      { kind: 'plain', name: 'a', type: 'integer', path: ['a'] },
      { kind: 'plain', name: 'b', type: 'decimal', path: ['x', 'y'] },
      { kind: 'product', name: 'c', type: 'decimal', factors: ['b', 'a'] },
      { kind: 'copy', name: 'd', type: 'decimal', from: 'c', map: null },
    ]);
  });

  it('have maps with canonical, sorted keys', async () => {
    const { decoding } = await viewOf('a: decimal, m: {from: a, map: {2.50: 01, 1e0: one}}');
    expect(decoding.fields[1].map).toEqual([
      ['1', 'one'],
      ['2.5', '01'],
    ]);
  });
});

describe('where', () => {
  it('is canonical, and numbers keep their digits', async () => {
    const { where } = await viewOf(
      'zip: text, p: decimal, t: time, w: {words: zip}',
      'where: {zip: [01234, 1.10, true, null], p: 0.123456789012345678900, t: 1700000000, w: ["#Scala", KAFKA, scala]}',
    );
    expect(where).toEqual([
      { field: 'p', values: ['0.1234567890123456789'] },
      { field: 't', values: ['2023-11-14T22:13:20.000Z'] },
      { field: 'w', values: ['kafka', 'scala'] },
      { field: 'zip', values: [null, '01234', '1.10', 'true'] },
    ]);
  });

  it('keeps the fingerprint when it is only reworded', async () => {
    const fingerprint = async (view) => (await viewOf('a: text, b: decimal', view)).fingerprint;
    const original = await fingerprint('where: {a: [x, y], b: 1}, window: 1m');
    expect(await fingerprint('where: {b: [1.0], a: [y, x]}, window: {size: 60s, slide: 1m, timeZone: utc}')).toBe(
      original,
    );
    expect(await fingerprint('where: {a: [x], b: 1}, window: 1m')).not.toBe(original);
  });
});

describe('a file', () => {
  it('can merge mappings and turn the schedule off', async () => {
    const { schedule, views } = await parseConfig(`
batch: {schedule: off}
streams: {s: {format: csv, fields: {a: text}}}
views:
  one: &base {stream: s, window: 1m, measures: {n: count}}
  two: {window: 1w, <<: *base}`);
    expect(schedule).toBeNull();
    expect(views[1].definition).toMatchObject({ stream: 's', window: { size: { unit: 'day', count: 7 } } });
  });

  it.each(['utf8', 'utf16le'])('can be %s with a byte order mark', async (encoding) => {
    const { definitions } = await loadConfig(write('marked.yaml', Buffer.from(`\ufeff${yaml('é: text')}`, encoding)));
    expect(definitions.streams[0].decoding.fields[0].name).toBe('é');
  });

  it('finds a decoder beside itself, and knows it by its contents', async () => {
    const file = write('module.yaml', yaml('a: text').replace('json', '{module: ./decoder.mjs}'));
    const fingerprintWith = async (source) => {
      write('decoder.mjs', source);
      return (await loadConfig(file)).definitions.views[0].definition.fingerprint;
    };
    expect(await fingerprintWith('export default () => ({a: "1"})')).not.toBe(
      await fingerprintWith('export default () => ({a: "2"})'),
    );
    await expect(fingerprintWith('export default (')).rejects.toThrow(/module\.yaml:3: streams\.s\.format\.module: /);
  });

  it('that is missing is named', async () => {
    await expect(loadConfig(join(folder, 'none.yaml'))).rejects.toThrow(/none\.yaml: there is no such file/);
  });
});
