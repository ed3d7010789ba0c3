import { startBatch } from '../batch/index.js';
import { startServing, type Serving } from '../serving/index.js';
import type { Reloaded, Role, Status } from '../shared/api.js';
import { DEFAULT_TUNING, type Context, type Tuning } from '../shared/context.js';
import type { Definitions } from '../shared/definitions.js';
import { digestOf } from '../shared/fingerprint.js';
import type { Catalog, Service } from '../shared/services.js';
import { State } from '../shared/state/state.js';
import { StoredCatalog } from '../shared/state/stored-definitions.js';
import { startSpeed } from '../speed/index.js';
import { startPresence } from './presence.js';
import { submit } from './submit.js';

export interface LayerOptions extends Pick<Context, 'ports' | 'folder' | 'logger' | 'metrics'> {
  definitions: Definitions;
  roles: Role[];
  processId: string;
  kind: Status['backend'];
  tuning?: Partial<Tuning>;
}

export interface Layers extends Service {
  catalog: Catalog;
  /** Null without the serving role. */
  serving: Serving | null;
  submit(definitions: Definitions): Promise<Reloaded>;
  /** Lists more problems under this process in the status, which do not make it unready. */
  report(problems: () => string[]): void;
}

/** Starts this process's roles over any ports. */
export async function startLayers(options: LayerOptions): Promise<Layers> {
  const { ports, folder, logger, metrics, roles } = options;
  const state = new State(ports, logger);
  const services: Service[] = [state];
  const problems = (): string[] => services.flatMap((service) => service.problems());
  const stop = async (): Promise<void> => void (await Promise.all(services.map((service) => service.stop())));
  try {
    let others = (): string[] => [];
    let digest = digestOf(options.definitions);
    const catalog = new StoredCatalog(state.definitions, (await submit(ports, state, options.definitions)).stored);
    const context = {
      ports,
      state,
      catalog,
      folder,
      logger,
      metrics,
      tuning: { ...DEFAULT_TUNING, ...options.tuning },
    };
    if (roles.includes('speed')) services.push(startSpeed(context));
    const serving = roles.includes('serving') ? startServing(context, options.kind, problems) : null;
    if (serving !== null) services.push(serving);
    if (roles.includes('batch')) services.push(await startBatch(context));
    services.push(
      startPresence(context, { id: options.processId, roles }, () => ({
        digest,
        problems: [...problems(), ...others()],
      })),
    );
    return {
      catalog,
      serving,
      problems,
      stop,
      report: (more) => void (others = more),
      async submit(definitions) {
        const { revision, changed } = await submit(ports, state, definitions);
        digest = digestOf(definitions);
        return { revision, changed };
      },
    };
  } catch (error) {
    await stop();
    throw error;
  }
}
