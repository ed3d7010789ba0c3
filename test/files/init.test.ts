import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { hasRealData, realData } from '../support/real-data.js';
import { infer, records } from './helpers.js';

const lines = (count, line) => Array.from({ length: count }, (_, row) => line(row)).join('\n');

it('finds types, the time, dimensions and sums', async () => {
  const row = (n) =>
    `${n + 500},0${1000 + n},${['North', 'South'][n % 2]},2024-01-${10 + (n % 20)},${n % 7},${n}.5,1${n}234567890123456789`;
  const { types, stream, views } = await infer(
    `Order No,Area,Region,Order Date,Qty,Unit Price,Card\n${lines(40, row)}`,
  );
  expect(types).toEqual({
    Order_No: 'text',
    Area: 'text',
    Region: 'text',
    Order_Date: 'time',
    Qty: 'integer',
    Unit_Price: 'decimal',
    Card: 'text',
    revenue: 'decimal',
  });
  expect(stream.decoding.time).toBe('Order_Date');
  expect(views.map(({ name }) => name)).toEqual(['totals', 'by_region', 'daily']);
  expect(views[1].measures.map(({ kind, name }) => `${kind} ${name}`)).toEqual([
    'count count',
    'sum revenue',
    'sum Qty',
    'mean mean_Unit_Price',
  ]);
});

it('takes numbers for times only where a name or their order says so', async () => {
  const { types } = await infer('ts,population\n1700000000,1400000000\n1700000001,1410000000');
  expect(types).toEqual({ ts: 'time', population: 'integer' });
  expect((await infer('1700000000,9.5\n1700000005,9.25')).types).toEqual({ column1: 'time', column2: 'decimal' });
});

it('keeps a column as text for one odd value, and says which', async () => {
  const { types, yaml, notes } = await infer(`name,kwh\n${lines(9, (n) => `a,${n}.5`)}\nb,about 3`);
  expect(types.kwh).toBe('text');
  expect(yaml).toContain('# would be decimal but for "about 3" on line 11');
  expect(notes).toContain('--skip-bad');
});

it('asks what a replay would ask', async () => {
  await expect(infer('day,n\n01/02/2024,1')).rejects.toThrow(/--dates day-first/);
  expect((await infer('day,n\n01/02/2024,1', { dates: 'day-first' })).types.day).toBe('time');
});

it('warns of rows that no configuration can take', async () => {
  expect((await infer('a,b\n1,2\n3\n4,5')).notes).toMatch(/Line 3: it has 1 column[^]*1 bad row/);
});

it.each([
  ['names that YAML or JavaScript would misread', '__proto__,null,1,a: b,"x\ny",#,*a\nu,v,w,x,y,z,7'],
  ['names that Seamline uses', 'speed,batch,count,windowStart,correction\n1,a,2,b,3'],
  ['repeated and nearly equal names', 'a,a,A,a b,a_b,column7,\nu,v,w,x,y,z,7'],
  ['names in other scripts', '都市,Город,金額\n東京,Омск,7'],
  ['years for names', 'country,2022,2023\nPeru,5,7'],
  ['one column with a decimal comma', 'amount\n7,5'],
  ['text beside a nameless index', ',first,last\n7,Ada,Byron'],
  ['only text', 'first,last\nAda,Byron'],
  ['JSON keys with dots, in nests', '{"a.b":"u","a":{"b":"v","c d":{"e":7}},"__proto__":"w"}'],
])('writes a configuration that reads %s', async (_, contents) => {
  const { stream } = await infer(contents);
  const [record, ...others] = await records(contents, stream, { json: true });
  const expected = contents.startsWith('{')
    ? ['u', 'v', '7', 'w']
    : contents.split('\n').at(-1).replace('7,5', '7.5').split(',');
  expect([Object.values(JSON.parse(record)).toSorted(), others]).toEqual([expected.toSorted(), []]);
});

it('finds a JSON key that first comes late, and leaves lists out', async () => {
  const { types } = await infer(`${lines(20_000, () => '{"n":1.5,"user":null,"tags":["a"]}')}\n{"user":{"name":"x"}}`);
  expect(types).toEqual({ n: 'decimal', user_name: 'text' });
});

describe.skipIf(!hasRealData)('csv-spectrum', () => {
  const folder = realData('csv-spectrum');
  it.each(existsSync(folder) ? readdirSync(`${folder}/csvs`) : [])('reads %s', async (name) => {
    const contents = readFileSync(`${folder}/csvs/${name}`);
    const printed = await records(contents, (await infer(contents)).stream, { json: true });
    expect(printed.map((line) => JSON.parse(line, (_, value) => value ?? ''))).toEqual(
      JSON.parse(readFileSync(`${folder}/json/${name.replace('.csv', '.json')}`, 'utf8')),
    );
  });
});

it('takes neither versions for dates, nor an odd row after a blank one for the header', async () => {
  const { types } = await infer('version,n\n1.2.10,1\n\n1.3.11,none yet\n1.3.12,3\n1.4.10,4\n1.4.11,5');
  expect(types).toEqual({ version: 'text', n: 'text' });
});
