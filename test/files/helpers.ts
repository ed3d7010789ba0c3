import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';
import { withSource } from '../../src/ingest/file/source.js';
import { init } from '../../src/ingest/init/init.js';
import { dryRun } from '../../src/ingest/replay/dry-run.js';
import { Reporter } from '../../src/ingest/replay/reporter.js';
import { parseConfig } from '../../src/shared/config/load.js';

export const folder = mkdtempSync(join(tmpdir(), 'seamline-files-'));
afterAll(() => rmSync(folder, { recursive: true, force: true }));

let files = 0;

export function fileOf(contents, name = `file${++files}`) {
  writeFileSync(join(folder, name), contents);
  return join(folder, name);
}

/** `settings` is the inside of a stream's YAML mapping. */
export const streamOf = async (settings, name = 'events') =>
  (await parseConfig(`streams: {${name}: {${settings}}}`)).streams[0];

export const csvStream = (fields) => streamOf(`format: csv, fields: {${fields}}`);

export function quietReporter() {
  const notes = [];
  return { notes, reporter: new Reporter({ write: (text) => /^(Reading|Sending) /.test(text) || notes.push(text) }) };
}

/** What a dry run prints and says. A failure's message comes after the notes that went before it. */
export async function read(contents, stream, { map = {}, ...options } = {}) {
  const { notes, reporter } = quietReporter();
  const printed = [];
  const print = async (lines) => void printed.push(lines);
  const settings = { ...options, map: new Map(Object.entries(map)) };
  await withSource(fileOf(contents), async (source) =>
    dryRun(source, await stream, settings, { reporter, print }),
  ).catch((error) => {
    error.message = notes.join('') + error.message;
    throw error;
  });
  return { text: Buffer.concat(printed).toString(), notes: notes.join('') };
}

export const records = async (...args) => (await read(...args)).text.split('\n').slice(0, -1);

export async function infer(contents, options = {}) {
  const { notes, reporter } = quietReporter();
  const yaml = await withSource(fileOf(contents), (source) => init(source, options, 'seamline replay', reporter));
  const { streams, views } = await parseConfig(yaml);
  const types = Object.fromEntries(streams[0].decoding.fields.map(({ name, type }) => [name, type]));
  return { yaml, types, stream: streams[0], views: views.map((view) => view.definition), notes: notes.join('') };
}
