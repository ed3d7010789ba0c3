import { once } from 'node:events';
import { setTimeout as sleep } from 'node:timers/promises';
import { WebSocket } from 'ws';
import { inParallel } from '../../dist/shared/async.js';
import { newTopic } from '../rig/cluster.js';
import { Program, run } from '../rig/processes.js';
import { alternate, report } from '../rig/report.js';
import { Seamline, shipped } from '../rig/seamline.js';
import { Traffic } from '../rig/traffic.js';
import { warmServers } from '../rig/warm-servers.js';

const SUBSCRIBERS = 5000;
const MEASURED_SECONDS = 5;

async function requestsPerSecond(url: string): Promise<{ rate: number }> {
  const output = await run('wrk', ['-t1', '-c32', '--timeout', '30s', `-d${MEASURED_SECONDS}s`, `${url}/sales/Laptop`]);
  if (/Non-2xx|Socket errors/.test(output)) throw new Error(output);
  return { rate: Number(/Requests\/sec:\s+([\d.]+)/.exec(output)![1]) };
}

/** Seamline goes on ingesting while the baseline is measured too, so that both have the same machine. */
export async function requests(): Promise<void> {
  await warmServers();
  const topic = await newTopic();
  await using server = await Seamline.start(shipped('sales', topic));
  await using _traffic = new Traffic(topic);
  await requestsPerSecond(server.url);
  await using bare = await Program.baseline('fastify', JSON.stringify(await server.call('/sales/Laptop')));
  await requestsPerSecond(bare.firstLine);
  const { seamline, fastify } = await alternate({
    seamline: () => requestsPerSecond(server.url),
    fastify: () => requestsPerSecond(bare.firstLine),
  });
  report('GET /sales/Laptop under ingest', 'requests/s', seamline.rate, ['bare fastify', fastify.rate]);
}

async function deliveries(url: string): Promise<{ rate: number; lastFrame: string }> {
  const sockets: WebSocket[] = [];
  let frames = 0;
  let last: unknown;
  await inParallel(Array(SUBSCRIBERS).keys(), 200, async () => {
    const socket = new WebSocket(`${url.replace('http', 'ws')}/sales/Laptop?limit=5`, { skipUTF8Validation: true });
    socket.on('message', (data) => void (frames++, (last = data)));
    sockets.push(socket);
    await once(socket, 'open');
  });
  await sleep(2000);
  const before = { frames, at: performance.now() };
  await sleep(MEASURED_SECONDS * 1000);
  const rate = ((frames - before.frames) * 1000) / (performance.now() - before.at);
  for (const socket of sockets) socket.terminate();
  return { rate, lastFrame: String(last) };
}

export async function subscribers(): Promise<void> {
  await warmServers();
  const topic = await newTopic();
  await using server = await Seamline.start(shipped('sales', topic));
  await using _traffic = new Traffic(topic);
  let frame = '';
  const { seamline, ws } = await alternate({
    async seamline() {
      const { rate, lastFrame } = await deliveries(server.url);
      frame = lastFrame;
      return { rate };
    },
    async ws() {
      await using bare = await Program.baseline('broadcast', frame, `${SUBSCRIBERS}`);
      return { rate: (await deliveries(bare.firstLine)).rate };
    },
  });
  report('Deliveries to 5,000 subscribers', 'frames/s', seamline.rate, ['bare ws', ws.rate]);
}
