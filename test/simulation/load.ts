import { randomUUID } from 'node:crypto';
import { readFile, rm } from 'node:fs/promises';
import { join, relative } from 'node:path';
import { build } from 'esbuild';

const root = join(import.meta.dirname, '../..');

/** The seeds of `npm test`. */
export const USUAL_SEEDS = 300;

/**
 * Bundles the simulation with the real source, which then runs without the test runner's indirection. Each edit is
 * `[file, text, replacement]`, made in the bundle alone; it throws unless the text is in the file exactly once.
 */
export async function loadSimulation(edits = []) {
  const sources = new Map();
  for (const [file, text, replacement] of edits) {
    const parts = (sources.get(file) ?? (await readFile(join(root, file), 'utf8'))).split(text);
    if (parts.length !== 2)
      throw new Error(`The mutation no longer applies: ${file} has ${parts.length - 1} of "${text}"`);
    sources.set(file, parts.join(replacement));
  }
  const mutate = ({ path }) => {
    const contents = sources.get(relative(root, path).replaceAll('\\', '/'));
    return contents === undefined ? null : { contents, loader: 'ts' };
  };
  // From here its imports find the project's packages, and the test runner leaves it to Node.
  const outfile = join(root, 'node_modules/.cache', `simulation-${randomUUID()}.mjs`);
  await build({
    entryPoints: [join(import.meta.dirname, 'simulation.ts')],
    outfile,
    bundle: true,
    packages: 'external',
    format: 'esm',
    platform: 'node',
    target: 'node20',
    plugins: [{ name: 'mutate', setup: (bundler) => bundler.onLoad({ filter: /\.ts$/ }, mutate) }],
  });
  return import(outfile).finally(() => rm(outfile));
}
