// The server that scripts/check-openapi tests. It has rows in every view and in both layers, so that replies are not empty.
import { writeFile } from 'node:fs/promises';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { start } from '../dist/index.js';

const [folder] = process.argv.slice(2);
const config = fileURLToPath(new URL('../config/seamline.yaml', import.meta.url));
const platform = await start({ config, dataDir: join(folder, 'data'), port: 0, env: {} });
process.once('SIGTERM', () => platform.stop());

const records = {
  sales: '1,Ada,Byron,12,Main St,Albany,NY,01234,Laptop,new\n2,,,,,,,,,',
  trades: '{"M":"Kraken","FSYM":"BTC","TSYM":"USD","F":"1","TS":1767607200,"Q":0.5,"P":90000,"TOTAL":45000}\n{"F":"2"}',
  readings: 'London,3,34\n,,-0.5',
  posts: '{"id":"1","user":"ada","time":"2026-01-05T10:00:00Z","text":"Kafka and #scala"}',
};

async function post(path, body) {
  const reply = await fetch(platform.url + path, { method: 'POST', body });
  if (!reply.ok) throw new Error(`POST ${path}: ${await reply.text()}`);
  return reply.json();
}

async function postRecords() {
  for (const [stream, body] of Object.entries(records)) {
    const { after } = await post(`/streams/${stream}`, body);
    await platform.journal.read(stream, { after, limit: 1 }).next();
  }
}

await postRecords();
await post('/recompute');
await postRecords();
await writeFile(join(folder, 'url'), platform.url);
