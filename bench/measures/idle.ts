import { setTimeout as sleep } from 'node:timers/promises';
import { uniqueName } from '../rig/cluster.js';
import { cpuSeconds } from '../rig/processes.js';
import { alternate, report } from '../rig/report.js';
import { Seamline, SHIPPED } from '../rig/seamline.js';

const SETTLE_MS = 30_000;
const MEASURED_SECONDS = 10;

/** The whole shipped configuration: four streams, which on the cluster have sixteen partitions. */
export async function idle(): Promise<void> {
  const streams = Object.entries(SHIPPED.streams).map(([name, stream]) => [name, { ...stream, topic: uniqueName() }]);
  const config = { ...SHIPPED, streams: Object.fromEntries(streams) };
  await using embedded = await Seamline.start(config, { embedded: true });
  await using cluster = await Seamline.start(config);
  await sleep(SETTLE_MS);
  const medians = await alternate({
    async idle() {
      const spent = (): number[] => [embedded, cluster].map(({ program }) => cpuSeconds(program.pid));
      const before = spent();
      await sleep(MEASURED_SECONDS * 1000);
      const [first, second] = spent().map((now, index) => ((now - before[index]!) * 100) / MEASURED_SECONDS);
      return { embedded: first!, cluster: second! };
    },
  });
  for (const [name, share] of Object.entries(medians.idle)) report(`Idle, ${name}`, '% of a core', share);
}
