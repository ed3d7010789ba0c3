import { fileOf, newTopic, produce, serverCpuSeconds, topicOf } from '../rig/cluster.js';
import { cpuSeconds } from '../rig/processes.js';
import { alternate, report, SALES, scaled, TRADES } from '../rig/report.js';
import { Seamline, shipped } from '../rig/seamline.js';
import { nonAsciiSale, quotedSale, shuffledTrade, type Workload } from '../rig/workloads.js';

type Variant = [name: string, workload: Workload, kcatFlags?: string[]];

async function compare(plain: Workload, variants: Variant[]): Promise<void> {
  const rate = (workload: Workload, topic: string) => async (): Promise<{ rate: number }> => {
    await using server = await Seamline.start(shipped(workload.stream, topic));
    await server.counts(workload);
    return { rate: workload.records / (await server.drainAgain(workload, topic)) };
  };
  const contenders: Record<string, ReturnType<typeof rate>> = { plain: rate(plain, await topicOf(plain)) };
  for (const [name, workload, flags] of variants) {
    const topic = await newTopic();
    await produce(topic, await fileOf(workload), flags);
    contenders[name] = rate(workload, topic);
  }
  const medians = await alternate(contenders);
  for (const [name] of variants) {
    report(`Backlog, ${plain.stream}, ${name}`, 'records/s', medians[name]!.rate, ['plain', medians.plain!.rate]);
  }
}

/** Input that is not as tidy as the benchmark's. */
export async function variants(): Promise<void> {
  await compare(SALES, [
    ['every value quoted', { ...SALES, line: quotedSale }],
    ['non-ASCII', { ...SALES, line: nonAsciiSale }],
    ['lz4', SALES, ['-z', 'lz4']],
    ['zstd', SALES, ['-z', 'zstd']],
    ['one record per batch', { ...SALES, records: scaled(1_000_000) }, ['-X', 'batch.num.messages=1']],
  ]);
  await compare(TRADES, [['keys in random order', { ...TRADES, line: shuffledTrade }]]);
}

/** The rate with one worker and with two, and what each process spends on a record. */
export async function workers(): Promise<void> {
  for (const workload of [SALES, TRADES]) {
    const { stream, records } = workload;
    const topic = await topicOf(workload);
    const withWorkers = (count: number) => async (): Promise<Record<string, number>> => {
      await using server = await Seamline.start(shipped(stream, topic), { flags: ['--workers', `${count}`] });
      await server.counts(workload);
      const spent = (): [string, number][] => [
        ['Seamline', cpuSeconds(server.program.pid)],
        ...(['kafka', 'cassandra', 'redis'] as const).map((name): [string, number] => [name, serverCpuSeconds(name)]),
      ];
      const before = new Map(spent());
      const rate = records / (await server.drainAgain(workload, topic));
      return {
        rate,
        ...Object.fromEntries(spent().map(([name, now]) => [name, ((now - before.get(name)!) * 1e9) / records])),
      };
    };
    const { one, two } = await alternate({ one: withWorkers(1), two: withWorkers(2) });
    const { rate, ...costs } = two;
    report(`Backlog, ${stream}, two workers`, 'records/s', rate!, ['one worker', one.rate!]);
    for (const [name, cost] of Object.entries(costs)) report(`CPU of process ${name}, ${stream}`, 'ns/record', cost);
  }
}
