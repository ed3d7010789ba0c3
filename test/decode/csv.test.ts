import { isUtf8 } from 'node:buffer';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { LIMITS } from '../../src/shared/limits.js';
import { decoderFor, seeded } from '../fold/support.js';

const decode = await decoderFor({ format: 'csv', fields: { firstName: 'text', città: 'text', zip: 'text' } });

function read(line) {
  const { kind, fields, reason } = decode(line);
  return fields ? Object.values(fields) : (reason ?? kind);
}

test.each([
  ['Ann,Roma,00184\r\n', ['Ann', 'Roma', '00184']],
  ['\ufeff"Ann",Roma,NA', ['Ann', 'Roma', 'NA']],
  [' Ann Lee ,\t" Roma, ""RM"" " , 1', ['Ann Lee', ' Roma, "RM" ', '1']],
  ['6" nail,"a\r\nb",""', ['6" nail', 'a\r\nb', null]],
  [',,', [null, null, null]],
  ['firstName,città,1', ['firstName', 'città', '1']],
  ['zip,zip,zip', ['zip', 'zip', 'zip']],
  [null, 'ignored'],
  ['\ufeff \r\n', 'ignored'],
  ['firstName,città,zip', 'ignored'],
  ['\ufeff"First Name", CITTÀ ,ZIP\r', 'ignored'],
  ['zip,first_name,Città', 'ignored'],
  ['Ann,Roma', 'too few columns'],
  ['Ann,Roma,1,', 'too many columns'],
  ['Ann,Roma,"1', 'malformed quotes'],
  ['"Ann"e,Roma,1', 'malformed quotes'],
  [Buffer.from('José,Roma,1', 'latin1'), 'not UTF-8'],
  [Buffer.from('"\xed\xa0\x80",Roma,1', 'latin1'), 'not UTF-8'],
])('%j reads as %j', (line, expected) => expect(read(line)).toEqual(expected));

test('a record may be as long as the limit', () => {
  expect(decode(',,'.padStart(LIMITS.recordBytes, 'x')).kind).toBe('record');
  expect(read(',,'.padStart(LIMITS.recordBytes + 1, 'x'))).toBe('record too large');
});

function naiveRead(line) {
  if (line.trim() === '') return 'ignored';
  const values = [];
  const cell = /\s*(?:"((?:[^"]|"")*)"\s*|([^",\s][^,]*)?)(,|$)/y;
  for (let match; (match = cell.exec(line));) {
    values.push((match[1]?.replaceAll('""', '"') ?? match[2]?.trim()) || null);
    if (match[3] === '') return values.length === 3 ? values : 'reject';
  }
  return 'reject';
}

test('any line reads as it does by a regular expression', () => {
  const piece = fc.string({ unit: fc.constantFrom('"', '"', '""', ',', ' ', '\r', 'a', 'é', '😀'), maxLength: 4 });
  const cell = fc.oneof(
    piece,
    piece.map((text) => `"${text}"`),
  );
  fc.assert(
    fc.property(fc.array(cell, { minLength: 2, maxLength: 3 }), (cells) => {
      const line = cells.join(',');
      expect(decode(line).kind === 'reject' ? 'reject' : read(line)).toEqual(naiveRead(line));
    }),
    seeded(5000),
  );
});

test('bytes are refused exactly when they are not UTF-8', () => {
  const edges = [0x41, 0x80, 0x8f, 0x90, 0x9f, 0xa0, 0xbf, 0xc1, 0xc2, 0xdf, 0xe0, 0xed, 0xef, 0xf0, 0xf4, 0xf5];
  const followers = fc.array(fc.constantFrom(...edges.slice(0, 8)), { maxLength: 3 });
  fc.assert(
    fc.property(fc.constantFrom(...edges), followers, (lead, rest) => {
      const value = Buffer.from([lead, ...rest]);
      expect(read([...Buffer.from(',,'), ...value])).toEqual(isUtf8(value) ? [null, null, `${value}`] : 'not UTF-8');
    }),
    seeded(3000),
  );
});
