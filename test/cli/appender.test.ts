import { expect, it } from 'vitest';
import { Appender } from '../../src/cli/watch/appender.js';

const columns = [
  { name: 'windowStart', type: 'time', role: 'window' },
  { name: 'windowEnd', type: 'time', role: 'window' },
  { name: 'city', type: 'text', role: 'dimension' },
  { name: 'n', type: 'count', role: 'measure' },
];
const row = (minute, city, n) => ({
  windowStart: new Date(minute * 60_000).toISOString(),
  windowEnd: new Date((minute + 1) * 60_000).toISOString(),
  city,
  n,
});
const corrected = (...values) => ({ ...row(...values), correction: true });
const appender = () => {
  const state = new Appender(10_000);
  return (rows, second, quiet = false) => state.take({ columns, rows }, { eventTime: second * 1000, quiet });
};

it('gives a window once, when event time has passed its end by the delay', () => {
  const take = appender();
  const rows = [row(0, 'a', 2), row(1, 'a', 1)];
  expect(take(rows, 69)).toEqual([]);
  expect(take(rows, 70)).toEqual([row(0, 'a', 2)]);
  expect(take(structuredClone(rows), 80)).toEqual([]);
});

it('marks whatever comes for a finished window as a correction', () => {
  const take = appender();
  take([row(0, 'a', 1)], 200);
  expect(take([row(0, 'a', 2), row(0, 'b', 1), row(1, 'a', 1), row(3, 'a', 1)], 200)).toEqual([
    corrected(0, 'a', 2),
    corrected(0, 'b', 1),
    corrected(1, 'a', 1),
  ]);
});

it('finishes the open windows of a quiet stream, and no later one', () => {
  const take = appender();
  expect(take([row(0, 'a', 1), row(0, 'b', 1)], 5, true)).toEqual([row(0, 'a', 1), row(0, 'b', 1)]);
  expect(take([row(0, 'a', 1), row(0, 'b', 1), row(0, 'c', 1), row(1, 'a', 1)], 61)).toEqual([corrected(0, 'c', 1)]);
});

it('sees no correction in a share that moves to the batch layer', () => {
  const take = appender();
  take([{ ...row(0, 'a', 1), batch: null, speed: { n: 1 } }], 200);
  expect(take([{ ...row(0, 'a', 1), batch: { n: 1 }, speed: null }], 200)).toEqual([]);
});
