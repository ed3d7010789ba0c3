import { createHash } from 'node:crypto';
import { readFile, realpath } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { messageOf, SeamlineError } from '../errors.js';
import type { RecordDecoder } from './module.js';

/** By hash. A module stays usable after its file is edited, so the views that it fed answer until they are replaced. */
const loaded = new Map<string, RecordDecoder>();
/** By hash. Node remembers an import by its URL, even one that failed or read another file, so a retry needs a new one. */
const attempts = new Map<string, number>();

/** Throws `invalid_config` unless the file is still the one that `hash` was taken of. */
export async function loadModule(path: string, hash: string): Promise<RecordDecoder> {
  try {
    if (!loaded.has(hash)) loaded.set(hash, await importDecoder(path, hash));
    return loaded.get(hash)!;
  } catch (cause) {
    throw new SeamlineError('invalid_config', `Cannot load the decoder ${path}: ${messageOf(cause)}`, { cause });
  }
}

async function importDecoder(path: string, hash: string): Promise<RecordDecoder> {
  await checkHash(path, hash);
  const attempt = (attempts.get(hash) ?? 0) + 1;
  attempts.set(hash, attempt);
  // A CommonJS module is cached by its path, whatever the URL.
  delete createRequire(import.meta.url).cache[await realpath(path)];
  const module = (await import(`${pathToFileURL(path).href}?sha256=${hash}&attempt=${attempt}`)) as {
    default: unknown;
  };
  await checkHash(path, hash);
  if (typeof module.default !== 'function') throw new Error('its default export must be a function.');
  return module.default as RecordDecoder;
}

async function checkHash(path: string, hash: string): Promise<void> {
  const found = createHash('sha256').update(await readFile(path));
  if (found.digest('hex') === hash) return;
  throw new Error('it has changed since the configuration was loaded. Reload the configuration, or restore the file.');
}
