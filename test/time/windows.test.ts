import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { parseSpan } from '../../src/shared/time/span.js';
import { compileWindow, rollUpWindow } from '../../src/shared/time/windows.js';

const define = (size, timeZone = 'UTC', slide) => ({
  size: parseSpan(size),
  slide: slide ? parseSpan(slide) : null,
  timeZone,
});
const short = (time) => new Date(time).toISOString().slice(0, 16);

describe('a tumbling window', () => {
  it.each([
    ['1m', 'UTC', '1969-12-31T23:59', '1969-12-31T23:59', '1970-01-01T00:00'],
    ['1w', 'UTC', '2024-01-07T23:00', '2024-01-01T00:00', '2024-01-08T00:00'],
    ['3mo', 'UTC', '0050-05-20T00:00', '0050-04-01T00:00', '0050-07-01T00:00'],
    ['1mo', 'America/Toronto', '2024-04-01T03:59', '2024-03-01T05:00', '2024-04-01T04:00'],
    ['1d', 'Europe/London', '2024-03-31T12:00', '2024-03-31T00:00', '2024-03-31T23:00'],
    ['1d', 'Europe/London', '2024-10-27T12:00', '2024-10-26T23:00', '2024-10-28T00:00'],
    // Midnight is skipped, then repeated, then undone a minute later.
    ['1d', 'America/Sao_Paulo', '2017-10-15T12:00', '2017-10-15T03:00', '2017-10-16T02:00'],
    ['1d', 'America/Havana', '2023-11-05T05:30', '2023-11-05T04:00', '2023-11-06T05:00'],
    ['1d', 'America/St_Johns', '2010-11-07T03:00', '2010-11-07T02:30', '2010-11-08T03:30'],
    // Samoa had no 30 December.
    ['1d', 'Pacific/Apia', '2011-12-30T10:00', '2011-12-30T10:00', '2011-12-31T10:00'],
    ['1h', 'Asia/Kathmandu', '2024-01-01T00:00', '2023-12-31T23:15', '2024-01-01T00:15'],
    ['1h', 'America/Toronto', '2024-11-03T06:30', '2024-11-03T06:00', '2024-11-03T07:00'],
    ['6h', 'America/Toronto', '2024-11-03T06:30', '2024-11-03T04:00', '2024-11-03T11:00'],
    ['2h', 'America/Toronto', '2024-03-10T07:30', '2024-03-10T07:00', '2024-03-10T08:00'],
    ['1h', 'Australia/Lord_Howe', '2024-04-06T15:10', '2024-04-06T14:00', '2024-04-06T15:30'],
  ])('of %s in %s puts %s in [%s, %s)', (size, zone, time, start, end) => {
    const windowing = compileWindow(define(size, zone));
    const pane = windowing.paneOf(Date.parse(`${time}Z`));
    expect([pane, windowing.paneEnd(pane), windowing.endOf(pane)].map(short)).toEqual([start, end, end]);
    expect(windowing.windowsOf(pane)).toEqual([pane]);
  });

  it('tiles time and nests in its roll-ups around every kind of clock change', () => {
    const changes = fc.constantFrom(
      ['America/Sao_Paulo', '2017-10-15T03:00Z'],
      ['America/Sao_Paulo', '2018-02-18T02:00Z'],
      ['America/Havana', '2023-11-05T05:00Z'],
      ['America/St_Johns', '2010-11-07T02:31Z'],
      ['Pacific/Apia', '2011-12-30T10:00Z'],
      ['America/Juneau', '1867-10-19T00:31Z'],
      ['Australia/Lord_Howe', '2024-10-05T15:30Z'],
      ['Africa/Monrovia', '1972-01-07T00:44Z'],
    );
    const sizes = fc.constantFrom(['15m', '1h'], ['1h', '6h'], ['90m', '1d'], ['1d', '1w'], ['1h', '1mo']);
    const minutes = fc.oneof(fc.integer({ min: -130, max: 130 }), fc.integer({ min: -3000, max: 3000 }));
    const tiles = ([zone, at], [size, larger], minute) => {
      const time = Date.parse(at) + minute * 60_000;
      const fresh = () => compileWindow(define(size, zone));
      const start = fresh().paneOf(time);
      const end = fresh().paneEnd(start);
      expect(start <= time && time < end).toBe(true);
      expect([start, end - 1, end].map((edge) => fresh().paneOf(edge))).toEqual([start, start, end]);
      const rolled = compileWindow(rollUpWindow(define(size, zone), parseSpan(larger)));
      expect(rolled.paneOf(end - 1)).toBe(rolled.paneOf(start));
    };
    fc.assert(fc.property(changes, sizes, minutes, tiles), { seed: 3, numRuns: 1500 });
  });

  it('groups unordered times by the date that Intl gives them', () => {
    const { paneOf } = compileWindow(define('1d', 'America/Santiago'));
    const { format } = new Intl.DateTimeFormat('en-CA', { timeZone: 'America/Santiago' });
    for (const time of fc.sample(fc.integer({ min: 0, max: 2e12 }), { seed: 4, numRuns: 2000 })) {
      expect(format(paneOf(time))).toBe(format(time));
      expect(format(paneOf(time) - 1)).not.toBe(format(time));
    }
  });
});

describe('a sliding window', () => {
  it('holds each pane once for every slide', () => {
    const windowing = compileWindow(define('30s', 'UTC', '10s'));
    expect(windowing.windowsOf(windowing.paneOf(45_000))).toEqual([20_000, 30_000, 40_000]);
    expect(windowing.endOf(20_000)).toBe(50_000);
  });

  it('follows the calendar', () => {
    const windowing = compileWindow(define('2d', 'Europe/London', '1d'));
    const starts = windowing.windowsOf(Date.parse('2024-03-31T23:00Z'));
    expect(starts.map(short)).toEqual(['2024-03-31T00:00', '2024-03-31T23:00']);
    expect(short(windowing.endOf(starts[0]))).toBe('2024-04-01T23:00');
  });
});

it.each([
  ['1m', '1h', true],
  ['1m', '90s', false],
  ['1h', '1m', false],
  ['7m', '1d', false],
  ['1d', '1mo', true],
  ['1w', '1mo', false],
  ['1w', '2w', true],
  ['3d', '3w', false],
  ['1mo', '12mo', true],
  ['1mo', '30d', false],
])('rolling %s up to %s is possible: %s', (size, larger, possible) => {
  expect(rollUpWindow(define(size), parseSpan(larger)) !== null).toBe(possible);
});
