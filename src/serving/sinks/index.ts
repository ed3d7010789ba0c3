import { digestOf } from '../../shared/fingerprint.js';
import type { Catalog, Service } from '../../shared/services.js';
import { SinkRunner, type SinkContext } from './sink-runner.js';

/** Runs the sinks of the stored definitions, and follows changes to them. */
export function startSinks(context: SinkContext & { catalog: Pick<Catalog, 'definitions' | 'onChange'> }): Service {
  const runners = new Map<string, SinkRunner>();
  let stopped = false;
  let changes = Promise.resolve();

  // An edited sink shares its lease with the runner that it replaces, so that one stops first.
  const apply = async (): Promise<void> => {
    const wanted = new Map(stopped ? [] : context.catalog.definitions().sinks.map((sink) => [digestOf(sink), sink]));
    const unwanted = [...runners].filter(([digest]) => !wanted.has(digest));
    await Promise.all(unwanted.map(([, runner]) => runner.stop()));
    for (const [digest] of unwanted) runners.delete(digest);
    for (const [digest, sink] of wanted) if (!runners.has(digest)) runners.set(digest, new SinkRunner(sink, context));
  };
  const follow = (): Promise<void> => (changes = changes.then(apply));

  const stopListening = context.catalog.onChange(() => void follow());
  void follow();
  return {
    problems: () => [...runners.values()].flatMap((runner) => runner.problems()),
    stop() {
      stopped = true;
      stopListening();
      return follow();
    },
  };
}
