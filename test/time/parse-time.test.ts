import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseTime, timeFromUnix } from '../../src/shared/time/parse-time.js';
import { parseDuration, parseSpan, spanText } from '../../src/shared/time/span.js';

const iso = (text) => new Date(parseTime(text)).toISOString();

describe('parseTime', () => {
  it.each([
    ['2024-02-29', '2024-02-29T00:00:00.000Z'],
    ['2024-02', '2024-02-01T00:00:00.000Z'],
    ['2024-02-29 10:15', '2024-02-29T10:15:00.000Z'],
    ['2024-02-29T10:15:30.1', '2024-02-29T10:15:30.100Z'],
    ['2024-02-29T10:15:30.123999999Z', '2024-02-29T10:15:30.123Z'],
    ['2024-02-29t10:15:30,5z', '2024-02-29T10:15:30.500Z'],
    ['2024-02-29T10:15:30+05:45', '2024-02-29T04:30:30.000Z'],
    ['2024-02-29 10:15:30 -0330', '2024-02-29T13:45:30.000Z'],
    ['2024-02-29 10:15:30+01', '2024-02-29T09:15:30.000Z'],
    ['2024-02-29 10:15:30 UTC', '2024-02-29T10:15:30.000Z'],
    ['2024-07-01T10:15:30+01:00[Europe/London]', '2024-07-01T09:15:30.000Z'],
    ['20240229T101530Z', '2024-02-29T10:15:30.000Z'],
    ['2024-02-29T24:00:00Z', '2024-03-01T00:00:00.000Z'],
    ['2016-12-31T23:59:60Z', '2016-12-31T23:59:59.999Z'],
    ['0000-01-01T00:00:00Z', '0000-01-01T00:00:00.000Z'],
    ['1700000000', '2023-11-14T22:13:20.000Z'],
    ['1700000000.123', '2023-11-14T22:13:20.123Z'],
    ['1.7e9', '2023-11-14T22:13:20.000Z'],
    ['1700000000123', '2023-11-14T22:13:20.123Z'],
    ['1700000000123999', '2023-11-14T22:13:20.123Z'],
    ['1700000000123999999', '2023-11-14T22:13:20.123Z'],
    ['-0.0001', '1969-12-31T23:59:59.999Z'],
  ])('reads %s', (text, expected) => expect(iso(text)).toBe(expected));

  it.each([
    '',
    'yesterday',
    '2023-02-29',
    '1900-02-29T00:00:00Z',
    '2024-13-01T00:00:00Z',
    '2024-00-01',
    '2024-01-01T24:00:01Z',
    '2024-01-01T10:60:00Z',
    '2024-01-01T10:00:00.Z',
    '2024-01-01T10:00:00+25:00',
    '2024-01-01T10:00:00 EST',
    '2024-01-01T10:00:00[Europe/London]',
    '9999-12-31T23:59:59-01:00',
    '01/02/2024',
    '1e999',
    '0x10',
    'NaN',
  ])('refuses %j', (text) => expect(parseTime(text)).toBeNull());

  it('agrees with Date on every year, by the quick path and the general one', () => {
    const times = fc.integer({ min: -62_167_219_200_000, max: 253_402_300_799_999 });
    const agrees = (time) => {
      const text = new Date(time).toISOString();
      expect([parseTime(text), parseTime(text.toLowerCase())]).toEqual([time, time]);
    };
    fc.assert(fc.property(times, agrees), { seed: 1, numRuns: 2000 });
  });

  it('gives a number the time of its text', () => {
    const numbers = fc.oneof(fc.maxSafeInteger(), fc.integer(), fc.double());
    const agrees = (value) => timeFromUnix(value) === parseTime(String(value));
    fc.assert(fc.property(numbers, agrees), { seed: 2, numRuns: 2000 });
    expect(timeFromUnix(1.005)).toBe(1005);
  });
});

describe('spans', () => {
  it.each([
    ['250ms', '250ms'],
    ['60s', '1m'],
    ['90m', '90m'],
    ['24h', '1d'],
    ['14d', '2w'],
    ['3mo', '3mo'],
  ])('writes %s as %s', (text, canonical) => expect(spanText(parseSpan(text))).toBe(canonical));

  it.each(['', '5', '0s', '-1s', '1.5h', '1M', '1y', '1 h', '99999d', '1201mo'])('refuses %j', (text) =>
    expect(parseSpan(text)).toBeNull(),
  );

  it('reads durations, which may be zero or fractions but not months', () => {
    expect(['0', '0s', '1.5s', '7d', '1mo', '5'].map(parseDuration)).toEqual([0, 0, 1500, 604_800_000, null, null]);
  });
});
