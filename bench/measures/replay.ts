import { clusterEnv, fileOf, log, newTopic, produce } from '../rig/cluster.js';
import { run, seconds } from '../rig/processes.js';
import { alternate, report, SALES } from '../rig/report.js';
import { BIN, configFile, shipped } from '../rig/seamline.js';

export async function replay(): Promise<void> {
  const file = await fileOf(SALES);
  const rate = (send: (topic: string) => Promise<unknown>) => async (): Promise<{ rate: number }> => {
    const topic = await newTopic();
    const spent = await seconds(() => send(topic));
    const offsets = (await log.bounds(topic, { uncommitted: true })).reduce((sum, { end }) => sum + end, 0);
    if (offsets < SALES.records) throw new Error(`Only ${offsets} records reached Kafka`);
    return { rate: SALES.records / spent };
  };
  const { seamline, kcat } = await alternate({
    seamline: rate((topic) => {
      const args = [BIN, 'replay', file, '--stream', 'sales', '--config', configFile(shipped('sales', topic))];
      return run(process.execPath, args, clusterEnv('bench_replay'));
    }),
    kcat: rate((topic) => produce(topic, file)),
  });
  report('Replay of the sales file into Kafka', 'records/s', seamline.rate, ['kcat -P', kcat.rate]);
}
