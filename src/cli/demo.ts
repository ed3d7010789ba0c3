import { existsSync } from 'node:fs';
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { Client } from '../client/client.js';
import { history, SIMULATED_STREAMS, simulatorOf, traffic } from '../ingest/simulate/index.js';
import { SHIPPED_CONFIG } from '../shared/config/load.js';
import { messageOf, SeamlineError } from '../shared/errors.js';
import { connectionOf } from './options.js';
import { note, print } from './output/print.js';
import { type PlatformOptions, runPlatform } from './platform.js';

const CONFIG_NAME = 'demo.yaml';
const SCHEDULE = '*/20 * * * * *';
const SERVER_VARIABLES = ['KAFKA_BROKERS', 'CASSANDRA_CONTACT_POINTS', 'REDIS_URL'];

/** What fills the charts at once. A reading has no time of its own, so it cannot be dated back. */
const HISTORIES = new Map([
  ['sales', { minutes: 4, rate: 20 }],
  ['trades', { minutes: 60, rate: 5 }],
  ['posts', { minutes: 15, rate: 10 }],
]);

/** Always on the embedded back end and in a folder of its own, so that made-up records never mix with real ones. */
export async function runDemo(options: PlatformOptions): Promise<void> {
  const env = Object.fromEntries(Object.entries(process.env).filter(([name]) => !SERVER_VARIABLES.includes(name)));
  if (SERVER_VARIABLES.some((name) => process.env[name])) {
    note(
      'The demo keeps its made-up records out of your cluster, and runs embedded. To send some there, use "seamline simulate".',
    );
  }
  const ownConfig = await claimFolder(options.data);
  const config = options.config ?? ownConfig;

  await runPlatform({ ...options, config }, { env }, async ({ url }, stopping) => {
    const client = new Client(connectionOf({ url }));
    const streams = (await client.streams()).map(({ name }) => name).filter((name) => SIMULATED_STREAMS.includes(name));
    await print(welcome(url, config));
    const sending = streams.map((stream) =>
      send(client, stream, stopping).catch((error) => {
        if (!stopping.aborted) note(`The made-up traffic on ${stream} has stopped. ${messageOf(error)}`);
      }),
    );
    await Promise.all(sending);
  });
}

/** Gives the demo's configuration, which also marks the folder as the demo's. */
async function claimFolder(folder: string): Promise<string> {
  const file = join(folder, CONFIG_NAME);
  if (existsSync(file)) return file;
  await mkdir(folder, { recursive: true });
  if ((await readdir(folder)).some((name) => name !== 'lost+found')) {
    throw new SeamlineError(
      'invalid_usage',
      `${folder} holds other data, which made-up records would mix with. Give --data an empty folder.`,
    );
  }
  const shipped = await readFile(SHIPPED_CONFIG, 'utf8');
  const schema = new URL('seamline.schema.json', pathToFileURL(SHIPPED_CONFIG));
  const header = `# yaml-language-server: $schema=${schema}\n# The demo's own copy. Edit it, then run \`seamline reload\`.\n`;
  await writeFile(
    file,
    header + shipped.replace(/^(#.*\r?\n)+/, '').replace(/schedule: ".*?"/, `schedule: "${SCHEDULE}"`),
  );
  return file;
}

async function send(client: Client, stream: string, signal: AbortSignal): Promise<void> {
  const simulator = simulatorOf(stream);
  const past = HISTORIES.get(stream);
  if (past) {
    const now = Date.now();
    const from = Math.max(now - past.minutes * 60_000, await lastWrite(client, stream));
    for (const records of history(simulator, from, now, past.rate))
      await client.post(stream, records.join('\n'), { signal });
  }
  for await (const records of traffic(simulator, { rate: simulator.rate, count: Infinity, signal })) {
    await client.post(stream, records.join('\n'));
  }
}

/** When an earlier demo in this folder stopped; 0 if there was none. */
async function lastWrite({ journal }: Client, stream: string): Promise<number> {
  const ends = Object.entries(await journal.end(stream));
  const position = Object.fromEntries(ends.map(([partition, end]) => [partition, Math.max(0, end - 1)]));
  let last = 0;
  for await (const { timestamp } of journal.read(stream, { position })) last = Math.max(last, Date.parse(timestamp));
  return last;
}

function welcome(url: string, config: string): string[] {
  return [
    `Seamline's demo is serving at ${url}`,
    '',
    `  Dashboard      ${url}/`,
    `  A live total   curl ${url}/sales/Laptop`,
    `  Send a record  curl -d 'London,3,34' ${url}/streams/readings`,
    `  API reference  ${url}/docs`,
    `  Configuration  ${config}`,
    '',
    'All of its traffic is made up. Stop with Ctrl-C.',
  ];
}
