import { expect, it } from 'vitest';
import { parseConfig } from '../../src/shared/config/load.js';

const BASE = `streams:
  sales:
    format: csv
    fields:
      prod: text
      price: decimal
      at: time
      speed: integer
      word: {words: prod}
      other: {words: prod}
      side: {from: prod, map: {b: BUY}}
      FIELD
    STREAM
views:
  first: {stream: sales, groupBy: [prod], measures: {n: count}, route: /sales/:prod}
  second:
    stream: sales
    measures:
      total: count
      MEASURE
    VIEW
TOP
`;

const refusal = (source) =>
  parseConfig(source, { file: 'my.yaml' }).then(
    () => 'accepted',
    (error) => `${error.code} ${error.message}`,
  );

it.each([
  ['TOP', 'sink: {}', 'sink: is not a known key. Did you mean "sinks"?'],
  ['TOP', 'views: {}', 'views: is given twice'],
  ['TOP', 'batch: {schedule: "* * *"}', 'batch.schedule: "* * *" is not a cron expression'],
  ['TOP', 'batch: {schedule: "0 0 31 2 *"}', 'is not a cron expression that can fire'],
  ['TOP', 'batch: {schedule: */5 * * * *}', 'quote text'],
  ['TOP', 'sinks: &a {b: *a}', 'expand too far'],
  ['TOP', 'sinks: {out: {view: frist, kafka: {topic: t}}}', 'Did you mean "first"?'],
  ['TOP', 'sinks: {out: {view: first}}', 'needs one of: cassandra, kafka'],
  ['TOP', 'sinks: {"a:b": {view: first, kafka: {topic: t}}}', 'needs another name'],
  ['TOP', 'sinks: {out: {view: first, kafka: {topic: sales}}}', 'would feed itself'],
  ['TOP', 'sinks: {out: {view: first, cassandra: {table: "a; drop"}}}', 'table: must be up to 48 lower-case'],
  [
    'TOP',
    'sinks: {a: {view: first, kafka: {topic: t}}, b: {view: second, kafka: {topic: t}}}',
    'is also where a writes',
  ],
  ['STREAM', 'time: prod', '"prod" is text, and this needs time'],
  ['STREAM', 'key: prod', 'must be a list'],
  ['STREAM', 'key: [word]', 'has a value for each word'],
  ['STREAM', 'topic: a/b', 'must be a Kafka topic'],
  ['FIELD', 'x: decmal', 'streams.sales.fields.x: cannot be "decmal". Did you mean "decimal"?'],
  ['FIELD', 'x: float', 'Use one of: text, integer, decimal, time.'],
  ['FIELD', 'x:', 'must be a type such as text'],
  ['FIELD', '__proto__: {form: prod}', 'Did you mean "from"?'],
  ['FIELD', 'x: {from: x}', 'is derived from itself'],
  ['FIELD', 'x: {from: word}', 'has a value for each word'],
  ['FIELD', 'x: {type: text, from: prod}', 'cannot go with type'],
  ['FIELD', 'x: {type: text, map: {a: b}}', 'goes with from'],
  ['FIELD', 'x: {type: text, path: a.b}', 'is not for CSV'],
  ['FIELD', 'x: {product: [price, prod]}', 'needs integer or decimal'],
  ['FIELD', 'x: {words: price}', 'needs text'],
  ['FIELD', 'x: {from: price, map: {1: a, 1.0: b}}', 'is the same decimal as an earlier key'],
  ['MEASURE', 'x: {avg: price}', 'Use one of: sum, mean'],
  ['MEASURE', 'x: {sum: pirce}', '"pirce" is not a field of the stream sales. Did you mean "price"?'],
  ['MEASURE', 'x: {sum: at}', 'needs integer or decimal'],
  ['MEASURE', 'x: {sum: price, weight: price}', 'goes with mean'],
  ['MEASURE', 'x: {quantile: price}', 'Add "at"'],
  ['MEASURE', 'x: {quantile: price, at: 99}', 'must be a number from 0 to 1'],
  ['MEASURE', 'batch: count', 'Rename the measure'],
  ['VIEW', 'groupby: [prod]', 'Did you mean "groupBy"?'],
  ['VIEW', 'groupBy: [prod, prod]', 'listed twice'],
  ['VIEW', 'groupBy: [speed]', 'speedValue: {from: speed}'],
  ['VIEW', 'groupBy: [word, other]', 'one words field'],
  ['VIEW', 'where: {price: cheap}', '"cheap" is not of type decimal'],
  ['VIEW', 'where: {price: {gt: 1}}', 'must be a value or a list of values'],
  ['VIEW', 'where: {side: buy}', 'Did you mean "BUY"?'],
  ['VIEW', 'where: {word: [big data]}', 'is 2 words'],
  ['VIEW', 'where: {word: [c++]}', 'would count every "c"'],
  ['VIEW', 'window: 60', '"60" is not a span'],
  ['VIEW', 'window: {slide: 1s}', 'window.size: is missing'],
  ['VIEW', 'window: {size: 1m, slide: 7s}', 'does not divide'],
  ['VIEW', 'window: {size: 1d, slide: 1s}', 'the most is 1440'],
  ['VIEW', 'window: {size: 1d, timeZone: Toronto}', 'Did you mean "America/Toronto"?'],
  ['VIEW', 'keep: 7d', 'this view has none'],
  ['VIEW', 'route: /status', "Seamline's own paths"],
  ['VIEW', 'route: /:prod', 'a fixed first step'],
  ['VIEW', 'route: /by/:prod', "is not in this view's groupBy"],
  ['VIEW', 'route: /sales/all', 'the same URLs as the route of first'],
  ['VIEW', 'chart: {type: candle}', 'Did you mean "candles"?'],
  ['VIEW', 'chart: {type: line}', 'needs a time axis'],
  ['VIEW', 'chart: {type: bar, measure: totl}', 'Did you mean "total"?'],
  ['VIEW', 'chart: {type: places, by: a, places: {a: [100, 0]}}', 'from -90 to 90'],
])('%s %s', async (slot, text, expected) => {
  const line = BASE.split('\n').findIndex((candidate) => candidate.trim() === slot) + 1;
  const message = await refusal(BASE.replace(slot, text).replace(/^ *[A-Z]+$/gm, ''));
  expect(message).toMatch(new RegExp(`^invalid_config my.yaml:${line}: [^\n]+$`));
  expect(message).toContain(expected);
});

it.each([
  ['', 'my.yaml:1: must be a mapping'],
  ['streams: {}', 'my.yaml:1: streams: is empty'],
  [
    'streams:\n\tsales: 1',
    'my.yaml:2: this is not valid YAML: Tabs are not allowed as indentation. Indent with spaces.',
  ],
  ['streams:\n  s:\n    fields: {a: text}', 'my.yaml:2: streams.s.format: is missing, and must be csv, json or'],
  ['streams:\n  s: &s {format: csv, topic: t, fields: {a: text}}\n  r: *s', 't is already the topic of s'],
  [{ streams: { s: { format: 'xml', fields: {} } } }, 'my.yaml: streams.s.format: cannot be "xml"'],
])('refuses %j', async (source, expected) => expect(await refusal(source)).toContain(expected));
