// The schemas of what the routes reply, held to the public types by the compiler.
import { z } from 'zod';
import type * as Api from '../../shared/api.js';
import type { ErrorCode } from '../../shared/errors.js';
import type { JournalEvent, RejectsPage, WireBytes } from '../../shared/journal.js';
import { STATUS_OF } from './failures.js';

const text = z.string();
const texts = z.array(text);
const count = z.int().min(0);
const time = text.describe('ISO 8601, in UTC.');
const fieldType = z.enum(['text', 'integer', 'decimal', 'time']);
const value = z.union([text, z.number(), z.null()]);
const measures = z.record(text, value);

export const position = z.record(text, count).describe('Per partition, the first offset not yet counted.');

export const errorBody: z.ZodType<Api.ErrorBody> = z.object({
  error: z.object({ code: z.enum(Object.keys(STATUS_OF) as ErrorCode[]), message: text }),
});

const standing = {
  complete: z.boolean(),
  reason: z.enum(['building', 'repairing', 'store_unavailable', 'data_lost', 'halted', 'limit']).optional(),
  lag: count.nullable().describe('How many offsets the log is ahead; null when unknown.'),
  position,
};

const columns = z.array(
  z.object({
    name: text,
    type: z.enum([...fieldType.options, 'count']),
    role: z.enum(['window', 'dimension', 'measure']),
  }),
);

export const answer = z.object({
  view: text,
  fingerprint: text,
  columns,
  rows: z.array(z.record(text, z.union([value, measures]))),
  totals: measures.describe('Over all matching rows, whatever the limit.'),
  ...standing,
  batch: z.object({ position, publishedAt: time }).nullable(),
  next: text.optional().describe('The cursor, when rows remain.'),
}) satisfies z.ZodType<Api.Answer>;

export const views: z.ZodType<{ views: Omit<Api.ViewDescription, 'chart'>[] }> = z.object({
  views: z.array(
    z.object({
      name: text,
      stream: text,
      fingerprint: text,
      route: text.nullable(),
      window: z.object({ size: text, slide: text.nullable(), timeZone: text }).nullable(),
      columns,
      chart: z.looseObject({ type: text }).nullable(),
    }),
  ),
});

export const stream = z.object({
  name: text,
  topic: text,
  format: z.enum(['csv', 'json', 'module']),
  time: text.nullable(),
  key: texts,
  fields: z.array(z.object({ name: text, type: fieldType, derived: z.boolean() })),
});

export const accepted: z.ZodType<Api.Accepted> = z.object({
  accepted: count,
  after: text.describe('Pass it to a query, which then waits until these records are counted.'),
});

const run = z.object({
  id: text,
  causes: z.array(z.enum(['schedule', 'request', 'definitions', 'repair', 'size'])),
  full: z.boolean(),
  startedAt: time,
  durationMs: z.number(),
  outcome: z.enum(['published', 'nothing_new', 'failed']),
  generation: count.nullable(),
  records: count,
  drift: count.nullable(),
  error: text.optional(),
});

export const recomputed: z.ZodType<Api.Recomputed> = z.object({ runs: z.array(run.extend({ stream: text })) });

const loss = z.object({
  partition: text,
  from: count,
  to: count,
  cause: z.enum(['retention', 'archive']),
  at: time,
  acknowledged: z.boolean(),
});

const recordAt = { partition: text, offset: count };

const rejectSummary = z.object({
  count,
  reasons: z.array(z.object({ reason: text, count, samples: z.array(z.object(recordAt)) })),
});

const partitionStatus = z.object({
  id: text,
  state: z.enum(['active', 'halted', 'ended']),
  haltedBecause: text.optional(),
  head: count.nullable(),
  cut: count,
  lag: count.nullable(),
  recordsPerSecond: z.number(),
  deltaLogBytes: count.nullable(),
});

const streamStatus = z.object({
  name: text,
  topic: text,
  partitions: z.array(partitionStatus),
  lag: count.nullable(),
  generation: z.object({ number: count, publishedAt: time }).nullable(),
  running: z.object({ startedAt: time, full: z.boolean(), progress: z.number(), backfilling: texts }).nullable(),
  runs: z.array(run),
  rejects: rejectSummary,
  losses: z.array(loss),
});

const roles = z.array(z.enum(['speed', 'batch', 'serving']));

export const status: z.ZodType<Api.Status> = z.object({
  backend: z.enum(['embedded', 'cluster']),
  ready: z.boolean(),
  problems: texts,
  revision: count,
  schedule: text.nullable(),
  nextRun: time.nullable(),
  streams: z.array(streamStatus),
  views: z.array(z.object({ name: text, stream: text, building: z.boolean(), ...standing })),
  processes: z.array(z.object({ id: text, roles, seenAt: time, configDiffers: z.boolean(), problems: texts })),
});

export const verified: z.ZodType<Api.Verified> = z.object({
  ok: z.boolean(),
  views: z.array(z.object({ view: text, position, groups: count, differences: count })),
});

export const reloaded: z.ZodType<Api.Reloaded> = z.object({ revision: count, changed: z.boolean() });
export const acknowledged: z.ZodType<Api.Acknowledged> = z.object({ acknowledged: z.array(loss) });
export const adopted: z.ZodType<Api.Adopted> = z.object({ ended: texts });

const bytes = z.union([text, z.object({ base64: text }), z.null()]).describe('Text where the bytes are valid UTF-8.');
const rejection = z.object({ reason: text, field: text.optional(), value: text.optional() });

export const event: z.ZodType<Omit<JournalEvent<WireBytes>, 'headers'>> = z.object({
  ...recordAt,
  timestamp: time,
  time,
  key: bytes,
  value: bytes,
  // Not a tuple, which many OpenAPI tools cannot read.
  headers: z.array(z.array(bytes).length(2).describe('A name and its value.')),
  fields: z.record(text, z.union([text, z.null(), texts])).nullable(),
  reject: rejection.optional(),
});

export const rejects: z.ZodType<RejectsPage> = rejectSummary.extend({
  stream: text,
  rejects: z.array(rejection.extend({ ...recordAt, timestamp: time, raw: text.nullable(), bytes: count })),
  next: text.optional(),
});
