import { messageOf } from './errors.js';
import type { Logger } from './services.js';

const TOLERATED_MS = 3000;

/** Follows one task's run of failures: logs each cause once, and calls it a problem when it lasts. */
export class Trouble {
  private failing: { since: number; message: string; count: number } | null = null;

  constructor(
    private readonly logger: Logger,
    private readonly task: string,
  ) {}

  /** Gives how long to wait before the next try. */
  failed(error: unknown): number {
    const message = messageOf(error);
    if (message !== this.failing?.message) this.logger.warn({ error: message }, `${this.task} failed; trying again`);
    this.failing = { since: this.failing?.since ?? Date.now(), message, count: (this.failing?.count ?? 0) + 1 };
    return Math.min(1000, 50 * 2 ** this.failing.count);
  }

  passed(): void {
    if (this.failing !== null) this.logger.info({}, `${this.task} works again`);
    this.failing = null;
  }

  problems(): string[] {
    if (this.failing === null || Date.now() - this.failing.since < TOLERATED_MS) return [];
    return [`${this.task} is failing: ${this.failing.message}`];
  }
}
