import { execFile } from 'node:child_process';
import { mkdtemp, readFile, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it, onTestFinished } from 'vitest';
import { parse } from 'yaml';
import { clusterEnv, onCluster, uniqueName } from '../support/backend.js';

const example = (name) => join(import.meta.dirname, '../../examples/event-sourcing', name);

/** The example's configuration, on a topic that no other run has written to. */
async function clusterConfig() {
  const folder = await mkdtemp(join(tmpdir(), 'seamline-example-'));
  onTestFinished(() => rm(folder, { recursive: true }));
  const config = parse(await readFile(example('seamline.yaml'), 'utf8'));
  Object.assign(config.streams.accounts, { topic: uniqueName(), format: { module: example('codec.js') } });
  await writeFile(join(folder, 'seamline.yaml'), JSON.stringify(config));
  return join(folder, 'seamline.yaml');
}

it('the event-sourcing example prints what its README says, and exits', async () => {
  const args = [example('main.js'), ...(onCluster ? [await clusterConfig()] : [])];
  const { stdout } = await promisify(execFile)(process.execPath, args, { env: onCluster ? clusterEnv() : {} });
  expect(await readFile(example('README.md'), 'utf8')).toContain(`\`\`\`\n${stdout}\`\`\``);
  expect(stdout).toContain('view ada: sequenceNr 4, balance 21150');
});
