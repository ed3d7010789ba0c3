import type { ClusterSettings } from '../backends/cluster/settings.js';
import type { Environment } from '../backends/cluster/variables.js';
import { sinkOpener } from '../backends/sinks/index.js';
import { createIntake } from '../ingest/intake.js';
import type { Api } from '../serving/http/context.js';
import type { Serving } from '../serving/index.js';
import { createJournal } from '../serving/journal/index.js';
import { startSinks } from '../serving/sinks/index.js';
import type { Ports } from '../shared/ports/backend.js';
import type { Catalog, Logger, Operations } from '../shared/services.js';

export interface ApiParts {
  ports: Ports;
  catalog: Catalog;
  serving: Serving;
  reload: Operations['reload'];
  cluster: ClusterSettings | null;
  env: Environment;
  processId: string;
  logger: Logger;
}

/** What the serving role offers beside its views: intake, the journal and sinks. */
export function startApi(parts: ApiParts): { api: Api; sinkProblems(): string[]; stop(): Promise<void> } {
  const { ports, catalog, serving, reload, cluster, env, processId, logger } = parts;
  const { queries } = serving;
  const intake = createIntake(ports.log);
  const journal = createJournal({ ports, catalog, queries });
  const openSink = sinkOpener(cluster, logger, env);
  const sinks = startSinks({
    registers: ports.registers,
    hints: ports.hints,
    catalog,
    queries,
    openSink,
    processId,
    logger,
  });
  return {
    api: { catalog, queries, intake, journal, operations: { ...serving.operations, reload } },
    sinkProblems: () => sinks.problems(),
    async stop() {
      journal.close();
      await Promise.all([sinks.stop(), intake.close()]);
    },
  };
}
