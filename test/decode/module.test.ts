import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import { withFingerprint } from '../../src/shared/fingerprint.js';
import { createInlineFolder } from '../../src/shared/fold/inline-folder.js';
import { moduleFile } from '../fold/modules.js';
import { chunkOf, decoderFor, foldValues, rowsOf, viewsFor } from '../fold/support.js';

const decoderOf = (body, fields = { a: 'text' }) =>
  decoderFor({ format: { module: moduleFile(`export default ${body};`) }, fields });

test('a module is given the whole record, and may return any plain value', async () => {
  const decode = await decoderOf(
    `({ key, value, timestamp, headers }) =>
      ({ key: key.toString(), n: value.readBigUInt64BE(), at: new Date(timestamp), x: { y: [1e-7] }, kind: headers.kind + '\\ud800' })`,
    { key: 'text', n: 'integer', at: 'time', y: { type: 'decimal', path: 'x.y.0' }, kind: 'text', toString: 'text' },
  );
  const { fields } = decode(Buffer.alloc(8, 0xff), { key: Buffer.from('k'), headers: [['kind', Buffer.from('paid')]] });
  expect(Object.values(fields)).toEqual([
    'k',
    '18446744073709551615',
    '1970-01-01T00:00:00.007Z',
    '0.0000001',
    'paid\ud800',
    null,
  ]);
});

test.each([
  ['() => null', { kind: 'ignored' }],
  ['() => new (class { get a() { return 1; } })()', { kind: 'record', fields: { a: '1' } }],
  ['() => {}', { reason: 'the decoder returned no object' }],
  ['() => [{ a: 1 }]', { reason: 'the decoder returned no object' }],
  ['async () => { throw new Error("late"); }', { reason: 'the decoder returned a promise' }],
  ['() => { throw new Error("bad tag 7"); }', { reason: 'the decoder threw an error', value: 'bad tag 7' }],
  ['() => { throw Object.create(null); }', { reason: 'the decoder threw an error' }],
  ['() => ({ a: {} })', { reason: 'a: not text' }],
])('%s gives %j', async (body, expected) => {
  expect((await decoderOf(body))('x')).toMatchObject(expected);
});

test('a module cannot change the chunk', async () => {
  const module = moduleFile('export default ({ value }) => ({ a: value.fill(0).length });');
  const chunk = chunkOf(['abc']);
  await createInlineFolder().fold(await viewsFor({ format: { module }, fields: { a: 'text' } }), '0', chunk);
  expect(chunk).toEqual(chunkOf(['abc']));
});

test.each([
  ['decoder.mjs', 'export default'],
  ['decoder.cjs', 'module.exports ='],
])('once %s is edited, the old view and the new each keep their own decoder', async (name, exported) => {
  const module = moduleFile(`${exported} () => ({ a: 'old' });`, name);
  const load = () => viewsFor({ format: { module }, fields: { a: 'text' } }, { measures: { a: { max: 'a' } } });
  const [before] = await load();
  writeFileSync(module, `${exported} () => ({ a: 'new' });`);
  const [after] = await load();
  const folded = await foldValues([before, after], ['x']);
  expect([rowsOf(before, folded), rowsOf(after, folded)]).toEqual([[['old']], [['new']]]);
});

test('a view is left out while its file is not the one that was hashed', async () => {
  const source = 'export default () => ({ a: "restored" });';
  const path = moduleFile('export default () => ({ a: "other" });');
  const [csv] = await viewsFor({ format: 'csv', fields: { a: 'text' } }, { measures: { a: { max: 'a' } } });
  const format = { kind: 'module', path, hash: createHash('sha256').update(source).digest('hex') };
  const views = [withFingerprint({ ...csv, decoding: { ...csv.decoding, format } }), csv];
  const folder = createInlineFolder();

  const folded = await folder.fold(views, '0', chunkOf(['x']));
  expect([...folded.omitted]).toEqual([
    [views[0].fingerprint, { cause: 'decoder', message: expect.stringContaining('has changed') }],
  ]);
  expect([folded.records, [...folded.cells.keys()]]).toEqual([1, [csv.fingerprint]]);

  writeFileSync(path, source);
  expect(rowsOf(views[0], await folder.fold(views, '0', chunkOf(['x'])))).toEqual([['restored']]);
});
