import type { Ports } from '../../../shared/ports/backend.js';
import type { Logger } from '../../../shared/services.js';
import type { ClusterSettings } from '../settings.js';
import { CassandraArchive } from './archive.js';
import { CassandraPages } from './pages.js';
import { CassandraRegisters } from './registers.js';
import { ensureSchema } from './schema.js';
import { Session } from './session.js';

export type CassandraStores = Pick<Ports, 'archive' | 'registers' | 'pages'> & { close(): Promise<void> };

export async function openCassandra(settings: ClusterSettings, logger: Logger): Promise<CassandraStores> {
  const keyspace = settings.namespace;
  const session = await Session.open(settings.cassandra, logger);
  try {
    await ensureSchema(session, keyspace);
    await session.learnReplicas(keyspace);
  } catch (error) {
    await session.close();
    throw error;
  }
  return {
    archive: new CassandraArchive(session, keyspace),
    registers: new CassandraRegisters(session, keyspace),
    pages: new CassandraPages(session, keyspace),
    close: () => session.close(),
  };
}
