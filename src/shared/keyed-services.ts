import type { Service } from './services.js';

/** One service for each of a changing set of keys. */
export class KeyedServices<S extends Service> implements Service {
  private readonly running = new Map<string, S>();
  private readonly stopping = new Set<Promise<void>>();

  get(key: string): S | undefined {
    return this.running.get(key);
  }

  all(): S[] {
    return [...this.running.values()];
  }

  /** Starts those that are new, and stops those that are no longer wanted. */
  keep(wanted: Iterable<readonly [key: string, start: () => S]>): void {
    const starters = new Map(wanted);
    for (const [key, service] of this.running) {
      if (starters.has(key)) continue;
      this.running.delete(key);
      const stopped = service.stop().finally(() => this.stopping.delete(stopped));
      this.stopping.add(stopped);
    }
    for (const [key, start] of starters) if (!this.running.has(key)) this.running.set(key, start());
  }

  problems(): string[] {
    return this.all().flatMap((service) => service.problems());
  }

  async stop(): Promise<void> {
    this.keep([]);
    await Promise.all(this.stopping);
  }
}
