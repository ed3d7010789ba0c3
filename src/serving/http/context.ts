import type { Intake } from '../../shared/intake.js';
import type { Journal } from '../../shared/journal.js';
import type { Catalog, Logger, Operations, Queries } from '../../shared/services.js';
import type { Telemetry } from '../telemetry.js';
import type { HttpSettings } from './settings.js';

export { checkHttpSettings, type HttpSettings } from './settings.js';

export interface Api {
  catalog: Catalog;
  queries: Queries;
  operations: Operations;
  intake: Intake;
  journal: Journal;
}

export interface HttpContext {
  settings: HttpSettings;
  logger: Logger;
  /** Why this process is not ready; empty when it is. */
  problems(): string[];
  metrics: Telemetry;
  /** Null without the serving role. */
  api: Api | null;
}
