import type { Reloaded } from '../shared/api.js';
import type { Definitions } from '../shared/definitions.js';
import { SeamlineError } from '../shared/errors.js';
import type { Ports } from '../shared/ports/backend.js';
import type { State } from '../shared/state/state.js';
import { withSubmitted, type StoredDefinitions } from '../shared/state/stored-definitions.js';

/** Makes these the wanted definitions of every process, creating their topics first. */
export async function submit(
  ports: Ports,
  state: State,
  definitions: Definitions,
): Promise<Reloaded & { stored: StoredDefinitions }> {
  await Promise.all(
    definitions.streams.map(async ({ name, topic }) => {
      const bound = (await ports.bind?.(name, topic)) ?? topic;
      if (bound === topic) return ports.log.ensure(topic);
      const fix = `Write "topic: ${bound}", or give the stream a new name.`;
      throw new SeamlineError(
        'invalid_config',
        `This data folder keeps stream ${name} in topic ${bound}, not ${topic}. ${fix}`,
      );
    }),
  );
  let changed = false;
  const stored = (await state.definitions.update((now) => {
    const next = withSubmitted(now, definitions);
    changed = next !== undefined;
    return next;
  })) as StoredDefinitions;
  return { revision: stored.revision, changed, stored };
}
