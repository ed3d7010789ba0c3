// The shape of a configuration. What one part may say about another is checked where each is turned into a definition.
import { z } from 'zod';
import { suggest } from '../suggest.js';
import { between, listOf, mapping, matching, named, oneOf, text } from './schema-parts.js';

const fieldName = text('the name of a field');
const fieldNames = listOf(fieldName, '[city, state]');
const fieldType = oneOf(['text', 'integer', 'decimal', 'time']);
const span = z.string('must be a span such as 30s, 5m, 1h, 1d, 1w or 1mo.');
const addresses = listOf(matching(/^[^\s,]+$/, 'one host or host:port'), '[one.example, two.example]');

export const valueSchema = text('one value').nullable();

export const topicSchema = matching(
  /^(?!__|\.\.?$)[\w.-]{1,249}$/,
  'a Kafka topic: up to 249 letters, digits, dots, dashes and underscores, not beginning with two underscores',
);

export const fieldSchema = z.union(
  [
    fieldType,
    mapping({
      type: fieldType.optional(),
      path: z
        .union([z.string(), listOf(text('a key'), '[user, name]')], 'must be a path such as user.name.')
        .optional()
        .describe('Where a nested value is: user.name, or a list of keys if one has a dot.'),
      from: fieldName.optional().describe('Copies another field.'),
      map: named(valueSchema, '{"1": SELL}')
        .optional()
        .describe('With from: replaces each value. One that is not listed becomes null.'),
      product: fieldNames.optional().describe('Multiplies numeric fields.'),
      words: fieldName.optional().describe('Has one value for each word of a text field.'),
    }),
  ],
  'must be a type such as text, or a mapping such as {from: NAME}.',
);

export const streamSchema = mapping({
  topic: topicSchema.optional().describe('The Kafka topic. By default, the name of the stream.'),
  format: z.union(
    [
      oneOf(['csv', 'json']),
      mapping({ module: z.string('must be the path of a JavaScript file.').describe('Relative to this file.') }),
    ],
    'must be csv, json or {module: ./decoder.js}.',
  ),
  time: fieldName.optional().describe("The field with the event time. By default, the record's log timestamp."),
  key: fieldNames.optional().describe('The fields of the Kafka key, when Seamline produces.'),
  fields: named(fieldSchema, '{city: text, kwh: decimal}').describe(
    "The plain ones, in order, are a CSV record's columns.",
  ),
});

export const measureSchema = z.union(
  [
    oneOf(['count']),
    mapping({
      sum: fieldName.optional(),
      mean: fieldName.optional(),
      min: fieldName.optional(),
      max: fieldName.optional(),
      first: fieldName.optional(),
      last: fieldName.optional(),
      distinct: fieldName.optional().describe('Estimates how many different values a field has.'),
      quantile: fieldName.optional().describe('Estimates a quantile of a numeric field.'),
      weight: fieldName.optional().describe('With mean: the field to weight by.'),
      at: between(0, 1).optional().describe('With quantile: 0.5 is the median.'),
    }),
  ],
  'must be count, or a mapping such as {sum: FIELD}.',
);

export const conditionSchema = z.union(
  [valueSchema, listOf(valueSchema, '[BUY, SELL]')],
  'must be a value or a list of values.',
);

export const windowSchema = z.union(
  [
    span,
    mapping({
      size: span,
      slide: span.optional().describe('How often a window starts. It must divide the size.'),
      timeZone: z.string('must be a time zone such as America/Toronto.').optional().describe('By default, UTC.'),
    }),
  ],
  'must be a span such as 1m, or a mapping such as {size: 30s, slide: 10s}.',
);

const measure = text('the name of a measure');
const by = text('the name of a dimension');
export const placeSchema = z.tuple([between(-90, 90), between(-180, 180)], 'must be [latitude, longitude].');
export const chartSchema = z.discriminatedUnion(
  'type',
  [
    mapping({ type: z.enum(['bar', 'line', 'trending']), measure: measure.optional(), by: by.optional() }),
    mapping({
      type: z.literal('candles'),
      open: measure,
      high: measure,
      low: measure,
      close: measure,
      volume: measure.optional(),
    }),
    mapping({
      type: z.literal('map'),
      map: oneOf(['us-states', 'ca-provinces', 'countries']),
      by,
      measure: measure.optional(),
    }),
    mapping({
      type: z.literal('places'),
      by,
      measure: measure.optional(),
      places: named(placeSchema, '{London: [51.5, -0.1]}'),
    }),
  ],
  {
    error: ({ code, input }) =>
      code === 'invalid_union'
        ? `must be a kind of chart. ${suggest((input as { type?: unknown }).type, ['bar', 'line', 'trending', 'candles', 'map', 'places'])}`
        : 'must be a mapping such as {type: bar}.',
  },
);

export const viewSchema = mapping({
  stream: text('the name of a stream'),
  where: named(conditionSchema, '{state: [NY, NJ]}').optional().describe('Counts only records with these values.'),
  window: windowSchema.optional().describe('Groups by event time.'),
  groupBy: fieldNames.optional().describe('The dimensions.'),
  measures: named(measureSchema, '{total: count}'),
  keep: z.string('must be a duration such as 7d.').optional().describe('Drops windows older than this.'),
  route: z
    .string('must be a path such as /sales/:prod.')
    .optional()
    .describe('A URL whose parameters filter dimensions.'),
  chart: chartSchema.optional().describe('How the dashboard draws the view.'),
});

const cqlName = matching(
  /^[a-z][a-z0-9_]{0,47}$/,
  'up to 48 lower-case letters, digits and underscores, beginning with a letter',
);
export const sinkSchema = mapping({
  view: text('the name of a view'),
  cassandra: mapping({
    table: cqlName,
    keyspace: cqlName.optional(),
    contactPoints: addresses.optional().describe("By default, the cluster's."),
    datacenter: z.string('must be the name of a datacenter.').optional(),
  })
    .optional()
    .describe("Keeps the view's rows in a table."),
  kafka: mapping({ topic: topicSchema, brokers: addresses.optional().describe("By default, the cluster's.") })
    .optional()
    .describe("Publishes the view's rows, keyed by group."),
});

export const configSchema = mapping({
  batch: mapping({
    schedule: z
      .string('must be a cron expression in quotes, or off.')
      .optional()
      .describe(
        'Cron, in UTC; six fields for seconds. "off" stops scheduled runs only. By default, every five minutes.',
      ),
  }).optional(),
  streams: named(streamSchema, '{sales: {format: csv, fields: {prod: text}}}'),
  views: named(viewSchema, '{all: {stream: sales, measures: {total: count}}}').nullish(),
  sinks: named(sinkSchema, '{out: {view: all, kafka: {topic: totals}}}').nullish(),
}).meta({ title: 'Seamline configuration' });

/** A configuration as an object: what the YAML file holds. */
export type SeamlineConfig = z.input<typeof configSchema>;
