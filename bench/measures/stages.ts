import { openCluster } from '../../dist/backends/cluster/index.js';
import { parseConfig } from '../../dist/shared/config/load.js';
import { DEFAULT_TUNING } from '../../dist/shared/context.js';
import { viewsOf } from '../../dist/shared/fingerprint.js';
import { createInlineFolder } from '../../dist/shared/fold/inline-folder.js';
import type { Chunk } from '../../dist/shared/ports/log.js';
import { log, settingsOf, SILENT, topicOf, uniqueName } from '../rig/cluster.js';
import { alternate, report, SALES, TRADES } from '../rig/report.js';
import { shipped } from '../rig/seamline.js';

export async function* chunksOf(topic: string, partition: number): AsyncIterable<Chunk> {
  const reader = log.reader({ topic, partition });
  for (let from = 0; ;) {
    const fetched = await reader.fetch(from, { maxBytes: DEFAULT_TUNING.chunkBytes, waitMs: 0 });
    if (fetched.kind !== 'chunk') break;
    yield fetched.chunk;
    from = fetched.chunk.to;
  }
  await reader.close();
}

/** What each stage of the speed layer costs this process, run alone over one partition. */
export async function stages(): Promise<void> {
  const backend = await openCluster(settingsOf(uniqueName()), SILENT);
  const folder = createInlineFolder();
  for (const workload of [SALES, TRADES]) {
    const { stream } = workload;
    const topic = await topicOf(workload);
    const definitions = await parseConfig(JSON.stringify(shipped(stream, topic)));
    const views = viewsOf(definitions, definitions.streams[0]!);
    let chunks: Chunk[] = [];
    const cost = (stage: () => Promise<void>) => async (): Promise<{ nanoseconds: number }> => {
      const before = process.cpuUsage();
      await stage();
      const { user, system } = process.cpuUsage(before);
      return { nanoseconds: ((user + system) * 1000) / chunks.at(-1)!.to };
    };
    const medians = await alternate({
      'fetch and check': cost(async () => {
        chunks = [];
        for await (const chunk of chunksOf(topic, 0)) chunks.push(chunk);
      }),
      fold: cost(async () => {
        for (const chunk of chunks) await folder.fold(views, '0', chunk);
      }),
      'compress and archive': cost(async () => {
        for (const chunk of chunks) await backend.archive.put({ stream, partition: '0' }, chunk);
      }),
    });
    for (const [name, { nanoseconds }] of Object.entries(medians))
      report(`CPU to ${name}, ${stream}`, 'ns/record', nanoseconds);
  }
  await backend.close();
}
