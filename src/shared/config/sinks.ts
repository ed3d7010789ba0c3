import type { ConfiguredView, SinkDefinition, StreamDefinition } from '../definitions.js';
import { namedEntries, onlyOneOf } from './rules.js';
import { sinkSchema } from './schema.js';
import type { Setting } from './setting.js';

export function readSinks(setting: Setting, streams: StreamDefinition[], views: ConfiguredView[]): SinkDefinition[] {
  const byName = new Map(views.map(({ definition }) => [definition.name, definition]));
  const writers = new Map<string, string>();
  return namedEntries(setting).map(([name, entry]) => {
    const view = entry.at('view').pick('a view', byName);
    const sink = readSink(name, view.name, entry);
    const target = JSON.stringify({ ...sink, name: null, view: null });
    const other = writers.get(target);
    if (other) entry.at(sink.kind).refuse(`is also where ${other} writes, and each would undo the other. Change one.`);
    writers.set(target, name);
    if (
      sink.kind === 'kafka' &&
      !sink.brokers &&
      streams.some((stream) => stream.name === view.stream && stream.topic === sink.topic)
    ) {
      entry.at('kafka', 'topic').refuse('is the topic that the view counts, so it would feed itself. Choose another.');
    }
    return sink;
  });
}

function readSink(name: string, view: string, setting: Setting): SinkDefinition {
  const { cassandra, kafka } = setting.read(sinkSchema);
  const kind = onlyOneOf(setting, ['cassandra', 'kafka']);
  const listed = (servers: string[] | undefined): string[] | null => (servers?.length ? servers : null);
  if (kind === 'kafka') return { name, view, kind, topic: kafka!.topic, brokers: listed(kafka!.brokers) };
  const { table, keyspace = null, contactPoints, datacenter = null } = cassandra!;
  return { name, view, kind, table, keyspace, contactPoints: listed(contactPoints), datacenter };
}
