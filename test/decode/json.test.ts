import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/shared/limits.js';
import { decoderFor, seeded } from '../fold/support.js';

const PATHS = {
  a: ['a'],
  ab: ['ab'],
  same: ['a'],
  odd: ['é"'],
  proto: ['__proto__'],
  deep: ['n', 'a'],
  item: ['n', '1', 'a'],
};
const fields = Object.fromEntries(Object.entries(PATHS).map(([name, path]) => [name, { type: 'text', path }]));
const decode = await decoderFor({ format: 'json', fields });

function read(text) {
  const { kind, fields, reason } = decode(text);
  return fields ? Object.fromEntries(Object.entries(fields).filter(([, value]) => value !== null)) : (reason ?? kind);
}

const nested = (depth) => `{"x":${'['.repeat(depth - 1)}${']'.repeat(depth - 1)}}`;

test.each([
  ['{"ab":123456789012345678}', { ab: '123456789012345678' }],
  ['{"ab":1.50e3}', { ab: '1.50e3' }],
  ['\ufeff { "ab" : false }\r\n', { ab: 'false' }],
  ['{"\\u0061b":" \\ud83d\\ude00\\ud83d\\/ "}', { ab: ' 😀\ud83d/ ' }],
  ['{"a":"x","ab":""}', { a: 'x', same: 'x' }],
  ['{"__proto__":"x","é\\"":"y"}', { proto: 'x', odd: 'y' }],
  ['{"n":[0,{"a":"x"}]}', { item: 'x' }],
  ['{"n":{"a":"x"},"n":7,"ab":{},"ab":"y"}', { ab: 'y' }],
  [nested(LIMITS.jsonDepth), {}],
  [nested(LIMITS.jsonDepth + 1), 'nested too deeply'],
  [' \n', 'ignored'],
  ['{"ab":[]}', 'ab: not text'],
  ['[{"ab":1}]', 'not a JSON object'],
  ['null', 'not a JSON object'],
  ['{"ab":1}{"ab":2}', 'not JSON'],
  ['{"ab":1,}', 'not JSON'],
  ['{"x":01}', 'not JSON'],
  [Buffer.from('{"x":"\xe9"}', 'latin1'), 'not UTF-8'],
  [Buffer.from('{"\xe9":1}', 'latin1'), 'not UTF-8'],
])('%s reads as %j', (text, expected) => expect(read(text)).toEqual(expected));

function naiveRead(text) {
  if (/^[ \t\r\n]*$/.test(text)) return 'ignored';
  try {
    JSON.parse(text);
  } catch {
    return 'not JSON';
  }
  if (!text.trim().startsWith('{')) return 'not a JSON object';
  const quoteNumber = (token) => (token.startsWith('"') ? token : `"${token}"`);
  const record = JSON.parse(text.replace(/"(?:[^"\\]|\\.)*"|-?\d[\d.eE+-]*/g, quoteNumber));
  const step = (holder, key) => (holder instanceof Object && Object.hasOwn(holder, key) ? holder[key] : null);
  const found = Object.entries(PATHS).map(([name, path]) => [name, path.reduce(step, record) ?? '']);
  const compound = found.find(([, value]) => typeof value === 'object');
  if (compound) return `${compound[0]}: not text`;
  return Object.fromEntries(found.filter(([, value]) => value !== '').map(([name, value]) => [name, `${value}`]));
}

const space = fc.constantFrom('', '', '', ' ', '\n\t');
const padded = (token) => fc.tuple(space, token, space).map((parts) => parts.join(''));
const stringPart = fc.constantFrom(
  'x',
  'é',
  '😀',
  '\x7f',
  '\\n',
  '\\"',
  '\\\\',
  '\\u00E9',
  '\\ud83d',
  '\\ude00',
  '\\u0000',
  '\ufffd',
);
const key = fc.constantFrom('a', 'a', 'ab', 'abc', '', 'n', 'n', 'n', '1', 'é\\"', '\\u0061', '__proto__', 'b');
const { object } = fc.letrec((tie) => ({
  value: padded(
    fc.oneof(
      { maxDepth: 3 },
      fc.string({ unit: stringPart, maxLength: 4 }).map((text) => `"${text}"`),
      fc.constantFrom('0', '-0', '12', '-1.50', '1e9', '2E-7', 'true', 'false', 'null'),
      tie('object'),
      fc.array(tie('value'), { maxLength: 3 }).map((items) => `[${items}]`),
    ),
  ),
  object: fc
    .array(fc.tuple(padded(key.map((name) => `"${name}"`)), tie('value')), { maxLength: 4 })
    .map((members) => `{${members.map((member) => member.join(':'))}}`),
}));

test('any text, whole or damaged, reads as it does through JSON.parse', () => {
  const edit = fc.tuple(fc.nat(), fc.nat(2), fc.constantFrom('', ...'"\\{}[],:0-+.eu tn\n\0'));
  const damage = (text, [at, lost, added]) => [...text].toSpliced(at % ([...text].length + 1), lost, added).join('');
  fc.assert(
    fc.property(object, fc.array(edit, { maxLength: 2 }), (whole, edits) => {
      for (const text of [whole, edits.reduce(damage, whole)]) expect(read(text), text).toEqual(naiveRead(text));
    }),
    seeded(3000),
  );
});
