import { sleep } from './async.js';
import type { Logger, Service } from './services.js';
import { Trouble } from './trouble.js';

/** Calls `step` over and over until stopped, with a pause after each failure. */
export class Loop implements Service {
  private readonly stopping = new AbortController();
  private readonly trouble: Trouble;
  private readonly running: Promise<void>;

  constructor(logger: Logger, task: string, step: (signal: AbortSignal) => Promise<void>) {
    this.trouble = new Trouble(logger, task);
    // Not before the constructor of its owner has finished.
    this.running = Promise.resolve().then(() => this.run(step));
  }

  /** For a step that runs long to say that it is working. */
  passed(): void {
    this.trouble.passed();
  }

  problems(): string[] {
    return this.trouble.problems();
  }

  async stop(): Promise<void> {
    this.stopping.abort();
    await this.running;
  }

  private async run(step: (signal: AbortSignal) => Promise<void>): Promise<void> {
    const { signal } = this.stopping;
    while (!signal.aborted) {
      try {
        await step(signal);
        this.trouble.passed();
      } catch (error) {
        if (!signal.aborted) await sleep(this.trouble.failed(error), signal);
      }
    }
  }
}
