import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import type { Position } from '../../dist/shared/position.js';
import { BROKER, newTopic } from '../rig/cluster.js';
import { Program } from '../rig/processes.js';
import { alternate, quantile, report } from '../rig/report.js';
import { Seamline, shipped } from '../rig/seamline.js';
import { Traffic } from '../rig/traffic.js';
import { warmServers } from '../rig/warm-servers.js';

/** Long enough for several runs, since the first ones start threads and compile code. */
const WARM_UP_MS = 25_000;
const MEASURED_MS = 20_000;

/** Milliseconds from the producing of a batch to the first frame whose position covers it. */
async function measure(url: string, topic: string): Promise<{ p50: number; p99: number }> {
  const frames: { at: number; position: Position }[] = [];
  const socket = new WebSocket(`${url.replace('http', 'ws')}/views/sales_by_state`);
  socket.on('message', (data) => frames.push({ at: performance.now(), position: JSON.parse(String(data)).position }));
  await once(socket, 'open');
  await using traffic = new Traffic(topic);
  const from = performance.now() + WARM_UP_MS;
  await sleep(WARM_UP_MS + MEASURED_MS + 1000);
  socket.terminate();
  const delays = traffic.sent
    .filter(({ at }) => at >= from && at < from + MEASURED_MS)
    .map(
      ({ partition, end, at }) =>
        (frames.find(({ position }) => (position[partition] ?? 0) >= end)?.at ?? Infinity) - at,
    );
  return { p50: quantile(delays, 0.5), p99: quantile(delays, 0.99) };
}

export async function latency(): Promise<void> {
  await warmServers();
  const { seamline, relay } = await alternate({
    async seamline() {
      const topic = await newTopic();
      await using server = await Seamline.start(shipped('sales', topic, { schedule: '*/5 * * * * *' }));
      const delays = await measure(server.url, topic);
      if ((await server.call('/sales/Laptop')).batch === null) throw new Error('No run published meanwhile');
      return delays;
    },
    async relay() {
      const topic = await newTopic();
      await using server = await Program.baseline('relay', BROKER, topic);
      return await measure(server.firstLine, topic);
    },
  });
  for (const at of ['p50', 'p99'] as const)
    report(`Produce to websocket, ${at}`, 'ms', seamline[at], ['bare relay', relay[at]]);
}
