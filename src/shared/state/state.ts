import { sleep } from '../async.js';
import type { Ports } from '../ports/backend.js';
import type { Logger, Service } from '../services.js';
import { Trouble } from '../trouble.js';
import { generationDocument, type Generation } from './generation.js';
import { partitionsDocument, withForgotten, type PartitionList } from './partitions.js';
import { processesDocument, type Process } from './processes.js';
import { runsDocument, type Runs } from './runs.js';
import { definitionsDocument, type StoredDefinitions } from './stored-definitions.js';
import { Watched } from './watched.js';

export interface StreamState {
  partitions: Watched<PartitionList>;
  generation: Watched<Generation>;
  runs: Watched<Runs>;
}

const POLL_MS = 1000;

/** This process's copy of all that processes share, kept fresh by hints and by one poll. */
export class State implements Service {
  readonly definitions: Watched<StoredDefinitions>;
  readonly processes: Watched<Process[]>;
  private readonly streams = new Map<string, StreamState>();
  private readonly watched = new Map<string, Pick<Watched<unknown>, 'version' | 'refresh'>>();
  private readonly stopping = new AbortController();
  private readonly trouble: Trouble;
  private readonly polling: Promise<void>;

  constructor(
    private readonly ports: Pick<Ports, 'registers' | 'hints'>,
    logger: Logger,
  ) {
    this.trouble = new Trouble(logger, 'Reading the shared state');
    this.definitions = this.watch(new Watched(definitionsDocument(ports)));
    this.processes = this.watch(new Watched(processesDocument(ports)));
    this.polling = this.poll();
  }

  /** Its values are null until they are first refreshed. */
  stream(name: string): StreamState {
    const stream = this.streams.get(name) ?? {
      partitions: this.watch(new Watched(partitionsDocument(this.ports, name), withForgotten)),
      generation: this.watch(new Watched(generationDocument(this.ports, name))),
      runs: this.watch(new Watched(runsDocument(this.ports, name))),
    };
    this.streams.set(name, stream);
    return stream;
  }

  problems(): string[] {
    return this.trouble.problems();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.polling;
  }

  private watch<T>(watched: Watched<T>): Watched<T> {
    this.watched.set(watched.document.key, watched);
    return watched;
  }

  private async poll(): Promise<void> {
    const { signal } = this.stopping;
    const stopListening = this.ports.hints.listen((key) => {
      // The poll makes up for a read that fails here, and reports it.
      this.watched
        .get(key)
        ?.refresh()
        .catch(() => undefined);
    });
    for (await sleep(POLL_MS, signal); !signal.aborted; await sleep(POLL_MS, signal)) {
      try {
        const all = [...this.watched];
        const versions = await this.ports.registers.versions(all.map(([key]) => key));
        const stale = all.filter(([key, watched]) => watched.version !== (versions.get(key) ?? null));
        await Promise.all(stale.map(([, watched]) => watched.refresh()));
        this.trouble.passed();
      } catch (error) {
        this.trouble.failed(error);
      }
    }
    stopListening();
  }
}
