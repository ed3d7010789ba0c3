import { createHash } from 'node:crypto';
import { readFile } from 'node:fs/promises';
import { resolve } from 'node:path';
import { loadDecoder } from '../decode/index.js';
import type { Format, StreamDefinition } from '../definitions.js';
import { messageOf } from '../errors.js';
import { finderOf, readFields, single, typed } from './fields.js';
import { distinctItems, namedEntries } from './rules.js';
import { streamSchema } from './schema.js';
import type { Setting } from './setting.js';

export async function readStreams(setting: Setting, baseDir: string): Promise<StreamDefinition[]> {
  const streams: StreamDefinition[] = [];
  for (const [name, entry] of namedEntries(setting)) {
    const stream = await readStream(name, entry, baseDir);
    const other = streams.find(({ topic }) => topic === stream.topic);
    if (other) {
      entry
        .at('topic')
        .refuse(`${stream.topic} is already the topic of ${other.name}. Put the fields and views on that stream.`);
    }
    streams.push(stream);
  }
  if (streams.length === 0)
    setting.refuse('is empty. Define at least one stream; "seamline init FILE" writes one for you.');
  return streams;
}

async function readStream(name: string, setting: Setting, baseDir: string): Promise<StreamDefinition> {
  const stream = setting.read(streamSchema);
  const moduleSetting = setting.at('format', 'module');
  const format = typeof stream.format === 'string' ? { kind: stream.format } : await readModule(moduleSetting, baseDir);
  const fields = readFields(name, setting.at('fields'), format);
  const find = finderOf(name, fields);
  const time = setting.at('time');
  const decoding = { format, fields, time: stream.time === undefined ? null : typed(time, find(time), ['time']).name };
  // A module that cannot be loaded must be refused now, before it replaces one that works.
  if (format.kind === 'module') await loadDecoder(decoding).catch((error) => moduleSetting.refuse(messageOf(error)));
  const key = distinctItems(setting.at('key')).map((item) => single(item, find(item)).name);
  return { name, topic: stream.topic ?? name, decoding, key };
}

async function readModule(setting: Setting, baseDir: string): Promise<Format> {
  const path = resolve(baseDir, setting.text());
  const source = await readFile(path).catch((error: NodeJS.ErrnoException) =>
    setting.refuse(`${path} cannot be read (${error.code}). Give the decoder's path, relative to the configuration.`),
  );
  return { kind: 'module', path, hash: createHash('sha256').update(source).digest('hex') };
}
