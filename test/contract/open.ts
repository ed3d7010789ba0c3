import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { clusterSettings } from '../../src/backends/cluster/settings.js';
import type { Backend } from '../../src/shared/ports/backend.js';
import { clusterEnv, onCluster, silentLogger } from '../support/backend.js';

/** An empty back end of the kind under test. On the cluster that takes a keyspace, so open one for a whole file. */
export async function openBackend(): Promise<Backend> {
  if (onCluster) {
    const { openCluster } = await import('../../src/backends/cluster/index.js');
    return openCluster(clusterSettings(clusterEnv())!, silentLogger);
  }
  const { openEmbedded } = await import('../../src/backends/embedded/index.js');
  const dataDir = mkdtempSync(join(tmpdir(), 'seamline-contract-'));
  const backend = await openEmbedded({ dataDir, logger: silentLogger });
  const close = async () => {
    await backend.close();
    rmSync(dataDir, { recursive: true, force: true });
  };
  return { ...backend, close };
}
