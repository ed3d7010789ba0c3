import { expect, test } from 'vitest';
import { canonicalValue } from '../../src/shared/decode/index.js';
import { foldWord, wordsOf } from '../../src/shared/decode/words.js';
import { LIMITS } from '../../src/shared/limits.js';
import { decoderFor } from '../fold/support.js';

const decode = await decoderFor({
  format: 'json',
  time: 'at',
  fields: {
    n: 'integer',
    price: 'decimal',
    at: 'time',
    text: 'text',
    copy: { from: 'price' },
    size: { from: 'n', map: { 1: 'one', 10: 'ten' } },
    cost: { product: ['n', 'copy'] },
    word: { words: 'text' },
  },
});

test('fields come out as canonical text', () => {
  expect(decode('{"n":1e1,"price":" 0.12345678901234567890 ","at":1.5,"text":"A b"}')).toEqual({
    kind: 'record',
    time: 1500,
    fields: {
      n: '10',
      price: '0.1234567890123456789',
      at: '1970-01-01T00:00:01.500Z',
      text: 'A b',
      copy: '0.1234567890123456789',
      size: 'ten',
      cost: '1.234567890123456789',
      word: ['a', 'b'],
    },
  });
});

test('a missing time gives way to the log timestamp, and nulls pass through derived fields', () => {
  const fields = { n: '2', price: null, at: null, text: null, copy: null, size: null, cost: null, word: [] };
  expect(decode('{"n":2,"price":" ","at":""}')).toEqual({ kind: 'record', time: 7, fields });
});

test.each([
  ['n', '1.5', 'not an integer'],
  ['price', 'true', 'not a decimal'],
  ['price', '9'.repeat(LIMITS.decimalDigits + 1), 'too many digits'],
  ['price', `1e${LIMITS.decimalExponent + 1}`, 'out of range'],
  ['at', '1e30', 'not a time'],
])('%s of %s is a reject whose reason leaves the value out', (field, value, cause) => {
  expect(decode(`{"${field}":${value}}`)).toEqual({ kind: 'reject', reason: `${field}: ${cause}`, field, value });
});

test.each(['a ', 'é ', '猫。'])('a text may have as many words like %j as the limit', (word) => {
  const post = (count) => JSON.stringify({ text: word.repeat(count) });
  expect(decode(post(LIMITS.wordsPerText)).fields.word).toHaveLength(LIMITS.wordsPerText);
  expect(decode(post(LIMITS.wordsPerText + 1)).reason).toBe('word: too many words');
});

test.each([
  ['text', ' a ', ' a '],
  ['text', '', null],
  ['integer', '+007.0', '7'],
  ['integer', 'seven', undefined],
  ['decimal', ' ', null],
  ['time', '1570752000', '2019-10-11T00:00:00.000Z'],
  ['time', '1570752000123456789', '2019-10-11T00:00:00.123Z'],
  ['time', '2019-10-11T02:00:00+02:00', '2019-10-11T00:00:00.000Z'],
  ['time', '2019-02-30', undefined],
])('as %s, %j is %j', (type, text, canonical) => expect(canonicalValue(type, text)).toBe(canonical));

test.each([
  ["#scala, Scala's (SCALA) _scala_ scala_lang", 'scala scala s scala scala scala_lang'],
  ['❤️Scala™ ｓｃａｌａ sca\u00adla', 'scala scala scala'],
  ['Café CAFE\u0301 cafe', 'café café cafe'],
  ['Straße STRASSE ΟΔΟΣ οδοσ МОСКВА!', 'strasse strasse οδος οδος москва'],
  ['İzmir ılık', 'izmir ılık'],
  ['हिन्दी भाषा، مرحبا', 'हिन्दी भाषा مرحبا'],
  ['私は東京でScalaとコーヒー', '私 は 東京 で scala と コーヒー'],
  ['我喜欢北京', '我 喜欢 北京'],
  ['ฉันรักน้ำ', 'ฉัน รัก น้ำ'],
  ['Scala를 서울', 'scala 를 서울'],
])('the words of %j are %j', (text, words) => {
  expect(wordsOf(text)).toEqual(words.split(' '));
  expect(wordsOf(text).map(foldWord)).toEqual(words.split(' '));
});

test('a word keeps no more than 30 marks in a row', () => {
  expect(wordsOf(`x${'\u0301\u0323'.repeat(200_000)}`)).toEqual([`x${'\u0323'.repeat(15)}${'\u0301'.repeat(15)}`]);
});
