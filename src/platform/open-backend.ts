import type { ClusterSettings } from '../backends/cluster/settings.js';
import type { Backend } from '../shared/ports/backend.js';
import type { Logger } from '../shared/services.js';

/** Loads only the drivers that it needs. */
export async function openBackend(cluster: ClusterSettings | null, dataDir: string, logger: Logger): Promise<Backend> {
  if (cluster === null) return (await import('../backends/embedded/index.js')).openEmbedded({ dataDir, logger });
  return (await import('../backends/cluster/index.js')).openCluster(cluster, logger);
}
