import { setTimeout as sleep } from 'node:timers/promises';
import { newTopic } from './cluster.js';
import { scaled } from './report.js';
import { Seamline, shipped } from './seamline.js';
import { Traffic } from './traffic.js';

const WARM_UP_MS = scaled(240_000);

let warming: Promise<void> | undefined;

/** For minutes after they start, Kafka and Cassandra take over twice the CPU for a small write. */
export function warmServers(): Promise<void> {
  return (warming ??= sendTraffic());
}

async function sendTraffic(): Promise<void> {
  const topic = await newTopic();
  await using _server = await Seamline.start(shipped('sales', topic, { schedule: '*/5 * * * * *' }));
  await using _traffic = new Traffic(topic);
  await sleep(WARM_UP_MS);
}
