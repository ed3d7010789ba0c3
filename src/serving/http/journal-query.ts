import { z } from 'zod';
import type { JournalSelection } from '../../shared/journal.js';
import type { Position } from '../../shared/position.js';
import { parseTime } from '../../shared/time/parse-time.js';
import { flag, wholeNumber } from './requests.js';

const DAY_MS = 86_400_000;
const PARTITION = String.raw`\d{1,9}(?:\.\d{1,9})?`;
const listOf = (item: string): string => `(?:${item}(?:,${item})*)?`;
const POSITION = listOf(String.raw`${PARTITION}:\d{1,16}`);

const matching = (pattern: string, example: string): z.ZodString =>
  z.string({ error: 'must be given once' }).regex(new RegExp(`^(?:${pattern})$`), `must be as in ${example}`);
const once = z.string({ error: 'must be given once' });
const partitions = matching(listOf(PARTITION), '0,1');

/** The query string of `/streams/:stream/events`. */
export const journalQuery = z
  .strictObject({
    position: matching(`end|${POSITION}`, '0:5011,1:4989, or end').describe(
      'Where to start: per partition, the first offset to give, as in `0:5011,1:4989`. `end` skips all history.',
    ),
    until: matching(POSITION, '0:5011,1:4989').describe('Where to stop: per partition, the first offset not to give.'),
    from: once.describe('The earliest event time: ISO 8601 or Unix time.'),
    to: once.describe('The first event time not to give.'),
    day: z.iso.date('must be as in 2026-01-05').describe('One day of event time in UTC, in place of `from` and `to`.'),
    key: once.describe("The record's key, as text."),
    keyBase64: matching(String.raw`[\w+/-]*={0,2}`, 'AP8').describe("The record's key, in base64 or base64url."),
    partition: z.union([partitions, z.array(partitions)], 'must be as in 0,1').describe('Only these, as in `0,1`.'),
    limit: wholeNumber(Number.MAX_SAFE_INTEGER).describe('Stop after this many events.'),
    after: once.describe('From a POST: first wait until its records are archived.'),
    follow: flag.describe('Go on with new events. By default `false` over HTTP, and `true` on a websocket.'),
  })
  .partial()
  .refine((query) => query.key === undefined || query.keyBase64 === undefined, 'Give key or keyBase64, not both')
  .refine((query) => !query.day || (query.from ?? query.to) === undefined, 'Give day, or from and to, not both');

export type JournalQuery = z.infer<typeof journalQuery>;

const itemsOf = (list: string): string[] => list.split(',').filter(Boolean);

function positionOf(text: string): Position {
  const pairs = itemsOf(text).map((item) => item.split(':') as [string, string]);
  return Object.fromEntries(pairs.map(([partition, offset]) => [partition, Number(offset)]));
}

export function selectionOf(query: JournalQuery): JournalSelection {
  const { position, until, day, keyBase64, partition } = query;
  const midnight = day === undefined ? null : parseTime(`${day}T00:00:00Z`);
  return {
    position: position === undefined || position === 'end' ? position : positionOf(position),
    until: until === undefined ? undefined : positionOf(until),
    from: midnight === null ? query.from : new Date(midnight),
    to: midnight === null ? query.to : new Date(midnight + DAY_MS),
    key: keyBase64 === undefined ? query.key : Buffer.from(keyBase64, 'base64'),
    partitions: partition === undefined ? undefined : [partition].flat().flatMap(itemsOf),
    limit: query.limit,
    after: query.after,
  };
}
