import { Listeners } from '../shared/async.js';
import type { Context } from '../shared/context.js';
import { KeyedServices } from '../shared/keyed-services.js';
import { Loop } from '../shared/loop.js';
import type { Membership, TopicPartition } from '../shared/ports/log.js';
import type { Service } from '../shared/services.js';
import { DeltaWriter } from './delta-writer.js';
import { PartitionWriter } from './partition-writer.js';

const RECHECK_MS = 60_000;

/** The speed layer: a writer for each partition in this process's share of the streams' topics. */
export function startSpeed(context: Context): Service {
  const { ports, catalog, logger } = context;
  const writers = new KeyedServices<PartitionWriter>();
  const deltaWriters = new Map<string, DeltaWriter>();
  const edits = new Listeners();
  let share: readonly TopicPartition[] = [];
  let joined: { topics: string; membership: Membership } | null = null;
  let stopped = false;

  function startWriter(stream: string, source: TopicPartition): PartitionWriter {
    const deltas = deltaWriters.get(stream) ?? new DeltaWriter(context, stream);
    deltaWriters.set(stream, deltas);
    return new PartitionWriter(context, deltas, source, (offset) => joined?.membership.commit(source, offset));
  }

  function assign(): void {
    if (stopped) return;
    writers.keep(
      catalog
        .definitions()
        .streams.flatMap(({ name, topic }) =>
          share
            .filter((source) => source.topic === topic)
            .map((source) => [`${name}/${topic}/${source.partition}`, () => startWriter(name, source)] as const),
        ),
    );
  }

  const joining = new Loop(logger, 'Joining the consumer group', async (signal) => {
    const topics = [...new Set(catalog.definitions().streams.map(({ topic }) => topic))].sort();
    if (joined?.topics === topics.join()) return edits.next(RECHECK_MS, signal);
    await Promise.all(topics.map((topic) => ports.log.ensure(topic)));
    const left = joined;
    joined = null;
    await left?.membership.leave();
    const membership = await ports.log.join(topics, (next) => {
      share = next;
      assign();
    });
    joined = { topics: topics.join(), membership };
  });

  const stopListening = catalog.onChange(() => {
    assign();
    edits.emit();
  });

  return {
    problems() {
      const outOfGroup = joined?.membership.problem();
      return [...joining.problems(), ...(outOfGroup ? [outOfGroup] : []), ...writers.problems()];
    },
    async stop() {
      stopped = true;
      stopListening();
      await Promise.all([joining.stop(), writers.stop()]);
      await joined?.membership.leave();
    },
  };
}
