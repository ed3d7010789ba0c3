import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';

/** Writes a decoder module that lasts as long as the test, and gives its path. */
export function moduleFile(source, name = 'decoder.mjs') {
  const folder = mkdtempSync(join(tmpdir(), 'seamline-decoder-'));
  onTestFinished(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), source);
  return join(folder, name);
}
