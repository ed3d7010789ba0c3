// Bundles the dashboard into dist/web: index.html, and content-hashed files under assets/.
import { build } from 'esbuild';
import { mkdir, readFile, readdir, rm, writeFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ATLAS_PACKAGES, atlasPlugin } from '../web/maps/atlas-plugin.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const assets = join(root, 'dist/web/assets');

const { metafile, outputFiles } = await build({
  absWorkingDir: root,
  entryPoints: ['web/main.tsx', 'web/styles/style.css', 'web/icon.svg'],
  outdir: assets,
  entryNames: '[name]-[hash]',
  bundle: true,
  splitting: true,
  format: 'esm',
  target: 'es2023',
  minify: true,
  loader: { '.woff2': 'file', '.svg': 'copy' },
  define: { 'process.env.NODE_ENV': '"production"' },
  plugins: [atlasPlugin],
  legalComments: 'none',
  banner: { js: '/*! The licences of the bundled libraries are in licenses.txt, beside this file. */' },
  metafile: true,
  write: false,
});

const files = new Map(outputFiles.map((file) => [basename(file.path), file.contents]));
files.set('licenses.txt', await licences());

// The old files go last, so that a running server always has a whole page to serve.
await mkdir(assets, { recursive: true });
for (const [name, contents] of files) await writeFile(join(assets, name), contents);
await writeFile(join(assets, '../index.html'), await page());
for (const name of await readdir(assets)) if (!files.has(name)) await rm(join(assets, name), { force: true });

async function page() {
  const template = await readFile(join(root, 'web/index.html'), 'utf8');
  return template.replace(/\{\{(\w+)\}\}/g, (_, entry) => {
    const name = [...files.keys()].find((file) => file.startsWith(`${entry}-`));
    if (!name) throw new Error(`web/index.html refers to "${entry}", which is not an entry point.`);
    return `assets/${name}`;
  });
}

async function licences() {
  const bundled = Object.keys(metafile.inputs).flatMap(
    (input) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(input) ?? [],
  );
  const folders = new Set([...bundled, ...ATLAS_PACKAGES.map((name) => `node_modules/${name}`)]);
  const sections = [];
  for (const folder of [...folders].sort()) {
    const path = join(root, folder);
    const { name, version } = JSON.parse(await readFile(join(path, 'package.json'), 'utf8'));
    const notices = (await readdir(path, { withFileTypes: true })).filter((entry) =>
      /^(licen[sc]e|notice|copyrightnotice)/i.test(entry.name),
    );
    if (notices.length === 0) throw new Error(`${name} is bundled, but has no licence file to ship with it.`);
    sections.push(`${'='.repeat(80)}\n${name} ${version}`);
    for (const notice of notices) sections.push(...(await textsAt(join(path, notice.name), notice.isDirectory())));
  }
  return sections.join('\n\n');
}

async function textsAt(path, isFolder) {
  const paths = isFolder ? (await readdir(path)).map((name) => join(path, name)) : [path];
  return Promise.all(paths.map((file) => readFile(file, 'utf8')));
}
