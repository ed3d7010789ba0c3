import { join } from 'node:path';
import { fileOf, newTopic, produce, topicOf, uniqueName } from '../rig/cluster.js';
import { ROOT, run, seconds } from '../rig/processes.js';
import { alternate, checkSame, PEERS, report, SALES, TRADES } from '../rig/report.js';
import { BIN, Seamline, shipped } from '../rig/seamline.js';
import type { Workload } from '../rig/workloads.js';

export interface PeerResult {
  cold: number;
  warm: number;
  totals: string[];
}

export async function runPeer(...args: string[]): Promise<PeerResult> {
  return JSON.parse((await run(join(ROOT, 'bench/peers/run'), args)).trim().split('\n').at(-1)!) as PeerResult;
}

/** As the peers are timed: cold from process start, and warm as a second pass in that process. */
async function drain(workload: Workload, topic: string): Promise<PeerResult & { megabytes: number }> {
  const started = performance.now();
  await using server = await Seamline.start(shipped(workload.stream, topic));
  await server.counts(workload);
  const cold = (performance.now() - started) / 1000;
  const warm = await server.drainAgain(workload, topic);
  return { cold, warm, megabytes: server.program.peakMegabytes(), totals: await server.totals(workload) };
}

/** Cold and warm as above, for the server. Each replay is a new process. */
async function replayEmbedded(workload: Workload): Promise<{ cold: number; warm: number }> {
  const file = await fileOf(workload);
  const started = performance.now();
  await using server = await Seamline.start(shipped(workload.stream, workload.stream), { embedded: true });
  const replay = async (stream: string): Promise<void> => {
    await run(process.execPath, [BIN, 'replay', file, '--stream', stream, '--url', server.url]);
    await server.counts(workload);
  };
  await replay(workload.stream);
  const cold = (performance.now() - started) / 1000;
  const name = uniqueName();
  return { cold, warm: await seconds(() => server.startOver(workload, name, name).then(() => replay(name))) };
}

export async function backlog(): Promise<void> {
  for (const workload of [SALES, TRADES]) {
    const { stream, records } = workload;
    const topic = await topicOf(workload);
    let expected: string[] = [];
    const peer = (name: string) => async (): Promise<Omit<PeerResult, 'totals'>> => {
      const { totals, ...times } = await runPeer(name, stream, topic, `${records}`);
      checkSame(name, totals, expected);
      return times;
    };
    const medians = await alternate({
      async seamline() {
        const { totals, ...figures } = await drain(workload, topic);
        expected = totals;
        return figures;
      },
      embedded: () => replayEmbedded(workload),
      ...Object.fromEntries(PEERS.map((name) => [name, peer(name)])),
    });
    for (const pass of ['warm', 'cold'] as const) {
      const rate = (name: string): number => records / medians[name as 'seamline'][pass];
      const measure = `Backlog to totals, ${stream}, ${pass}`;
      if (PEERS.length === 0) report(measure, 'records/s', rate('seamline'));
      for (const name of PEERS) report(measure, 'records/s', rate('seamline'), [name, rate(name)]);
      const cluster = ['cluster backlog', rate('seamline')] as const;
      report(`File to totals, embedded, ${stream}, ${pass}`, 'records/s', rate('embedded'), cluster);
    }
    report(`Peak resident memory, ${stream}`, 'MB', medians.seamline.megabytes);
  }
}

export async function memory(): Promise<void> {
  const large = await newTopic();
  for (let copy = 0; copy < 10; copy++) await produce(large, await fileOf(SALES));
  const peak = (topic: string, records: number) => async (): Promise<{ megabytes: number }> => {
    await using server = await Seamline.start(shipped('sales', topic));
    await server.counts({ stream: 'sales', records });
    return { megabytes: server.program.peakMegabytes() };
  };
  const { once, tenfold } = await alternate({
    once: peak(await topicOf(SALES), SALES.records),
    tenfold: peak(large, 10 * SALES.records),
  });
  report('Peak resident memory, ten times the sales', 'MB', tenfold.megabytes, ['one time', once.megabytes]);
}
