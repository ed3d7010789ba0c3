import type { ConfiguredView, StreamDefinition } from '../definitions.js';
import { withFingerprint } from '../fingerprint.js';
import { readChart } from './charts.js';
import { type FieldFinder, finderOf } from './fields.js';
import { readMeasure } from './measures.js';
import { readRoute } from './routes.js';
import { distinctItems, namedEntries } from './rules.js';
import { viewSchema } from './schema.js';
import type { Setting } from './setting.js';
import { readWhere } from './where.js';
import { readKeep, readWindow } from './window.js';

/** What a row can hold beside its dimensions and measures. */
const RESERVED_COLUMNS = new Set(['windowStart', 'windowEnd', 'batch', 'speed', 'correction']);

export function readViews(setting: Setting, streams: StreamDefinition[]): ConfiguredView[] {
  const byName = new Map(streams.map((stream) => [stream.name, stream]));
  const views: ConfiguredView[] = [];
  for (const [name, entry] of namedEntries(setting)) {
    views.push(readView(name, entry, entry.at('stream').pick('a stream', byName), views));
  }
  return views;
}

function readView(name: string, setting: Setting, stream: StreamDefinition, earlier: ConfiguredView[]): ConfiguredView {
  const view = setting.read(viewSchema);
  const find = withOneWordsField(finderOf(stream.name, stream.decoding.fields));
  const window = view.window === undefined ? null : readWindow(setting.at('window'));

  const groupBy = distinctItems(setting.at('groupBy')).map((item) => {
    const dimension = find(item).name;
    if (!RESERVED_COLUMNS.has(dimension)) return dimension;
    return item.refuse(
      `Seamline adds a column named ${dimension} to rows. Group by a copy of the field, such as ${dimension}Value: {from: ${dimension}}.`,
    );
  });

  const measures = setting
    .at('measures')
    .entries()
    .map(([column, measure]) => {
      if (column === '') measure.refuse('has no name. Give it one.');
      if (RESERVED_COLUMNS.has(column))
        measure.refuse(`Seamline adds a column named ${column} to rows. Rename the measure.`);
      if (groupBy.includes(column)) measure.refuse('has the name of a dimension. Rename the measure.');
      return readMeasure(column, measure, find);
    });
  if (measures.length === 0) setting.at('measures').refuse('is empty. Add one, as in {total: count}.');

  const definition = withFingerprint({
    name,
    stream: stream.name,
    over: 'records',
    decoding: stream.decoding,
    where: readWhere(setting.at('where'), find),
    window,
    groupBy,
    measures,
    keepMs: view.keep === undefined ? null : readKeep(setting.at('keep'), window),
  });
  return {
    definition,
    route: view.route === undefined ? null : readRoute(setting.at('route'), groupBy, earlier),
    chart: view.chart === undefined ? null : readChart(setting.at('chart'), definition, find),
  };
}

/** Two would count a record once for every pair of words. */
function withOneWordsField(find: FieldFinder): FieldFinder {
  let words: string | undefined;
  return (name) => {
    const field = find(name);
    if (field.kind !== 'words' || field.name === (words ??= field.name)) return field;
    return name.refuse(
      `a view can use one words field, and this one already uses ${JSON.stringify(words)}. Make a second view.`,
    );
  };
}
