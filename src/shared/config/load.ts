import { existsSync } from 'node:fs';
import { readFile } from 'node:fs/promises';
import { dirname, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { validate } from 'node-cron';
import type { Definitions } from '../definitions.js';
import { configSchema, type SeamlineConfig } from './schema.js';
import { refuseAt, Setting } from './setting.js';
import { readSinks } from './sinks.js';
import { readStreams } from './streams.js';
import { readViews } from './views.js';
import { readYaml } from './yaml.js';

export type { SeamlineConfig };

export const SHIPPED_CONFIG = fileURLToPath(new URL('../../../config/seamline.yaml', import.meta.url));
const LOCAL_CONFIG = 'seamline.yaml';
const DEFAULT_SCHEDULE = '*/5 * * * *';

/** Reads `file`, or else ./seamline.yaml, or else the shipped one, and gives its absolute path. Throws `invalid_config`. */
export async function loadConfig(file?: string): Promise<{ file: string; definitions: Definitions }> {
  const chosen = file ?? (existsSync(LOCAL_CONFIG) ? LOCAL_CONFIG : SHIPPED_CONFIG);
  return { file: resolve(chosen), definitions: await parseConfig(await readText(chosen), { file: chosen }) };
}

/** `source` is YAML or the object that it stands for. Modules are found from `baseDir`: by default, beside `file`. */
export async function parseConfig(
  source: string | SeamlineConfig,
  options: { file?: string; baseDir?: string } = {},
): Promise<Definitions> {
  const file = options.file ?? 'configuration';
  const root = typeof source === 'string' ? readYaml(source, file) : Setting.of(source, { file, line: null, path: [] });
  const schedule = (root.read(configSchema).batch?.schedule ?? DEFAULT_SCHEDULE).trim();
  if (schedule !== 'off' && !validate(schedule)) {
    const fix = 'Write five fields, as in "*/5 * * * *", six to begin with seconds, or "off".';
    root.at('batch', 'schedule').refuse(`${JSON.stringify(schedule)} is not a cron expression that can fire. ${fix}`);
  }
  const streams = await readStreams(root.at('streams'), options.baseDir ?? dirname(file));
  const views = readViews(root.at('views'), streams);
  const sinks = readSinks(root.at('sinks'), streams, views);
  return { schedule: schedule === 'off' ? null : schedule, streams, views, sinks };
}

async function readText(file: string): Promise<string> {
  const place = { file, line: null, path: [] };
  const bytes = await readFile(file).catch(({ code }: NodeJS.ErrnoException) =>
    refuseAt(
      place,
      `${code === 'ENOENT' ? 'there is no such file' : `cannot be read (${code})`}. Give --config the path of a YAML file.`,
    ),
  );
  // Windows PowerShell writes UTF-16 for `seamline init FILE > seamline.yaml`.
  const encoding = bytes[0] === 0xff && bytes[1] === 0xfe ? 'utf-16le' : 'utf-8';
  try {
    return new TextDecoder(encoding, { fatal: true }).decode(bytes);
  } catch {
    return refuseAt(place, 'is not UTF-8 text. Save it as UTF-8.');
  }
}
