import { Listeners } from '../async.js';
import type { Document, Loaded } from './document.js';

/** A document as this process last saw it. */
export class Watched<T> {
  readonly changes = new Listeners();
  private loaded: Loaded<T> = { version: null, value: null };
  private reading: Promise<unknown> = Promise.resolve();
  private queued: Promise<T | null> | null = null;

  /** `reinstate` gives a value with what a restored store has forgotten put back, or undefined if nothing is missing. */
  constructor(
    readonly document: Document<T>,
    private readonly reinstate?: (now: T | null, seen: T) => T | undefined,
  ) {}

  get value(): T | null {
    return this.loaded.value;
  }

  get version(): string | null {
    return this.loaded.version;
  }

  /** Gives a value read after this call. Reads take turns, so that a slow one never undoes a later one. */
  refresh(): Promise<T | null> {
    if (this.queued !== null) return this.queued;
    const read = this.reading.then(async () => {
      this.queued = null;
      const loaded = await this.load();
      if (loaded.version !== this.loaded.version) {
        this.loaded = loaded;
        this.changes.emit();
      }
      return this.value;
    });
    this.queued = read;
    this.reading = read.catch(() => undefined);
    return read;
  }

  async update(change: (now: T | null) => T | undefined): Promise<T | null> {
    const updated = await this.document.update(change);
    await this.refresh();
    return updated;
  }

  private async load(): Promise<Loaded<T>> {
    const loaded = await this.document.load();
    const { reinstate, value: seen } = this;
    if (seen === null || reinstate?.(loaded.value, seen) === undefined) return loaded;
    await this.document.update((now) => reinstate(now, seen));
    return this.load();
  }
}
