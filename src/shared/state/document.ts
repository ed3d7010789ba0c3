import { randomUUID } from 'node:crypto';
import { sleep } from '../async.js';
import { checkFormat, SeamlineError } from '../errors.js';
import type { Ports } from '../ports/backend.js';

/** Both members are null while the document does not exist. */
export interface Loaded<T> {
  version: string | null;
  value: T | null;
}

const MAX_SWAPS = 30;

/** A JSON value in a register, stored with its format. */
export class Document<T> {
  constructor(
    private readonly ports: Pick<Ports, 'registers' | 'hints'>,
    readonly key: string,
    private readonly format: number,
  ) {}

  async load(): Promise<Loaded<T>> {
    const stored = await this.ports.registers.get(this.key);
    if (stored === null) return { version: null, value: null };
    const { format, value } = JSON.parse(stored.value) as { format: unknown; value: T };
    checkFormat(`The stored ${this.key}`, format, this.format);
    return { version: stored.version, value };
  }

  async read(): Promise<T | null> {
    return (await this.load()).value;
  }

  /** One write, conditional on the version. */
  async replace(expected: string | null, value: T): Promise<boolean> {
    const next = { version: randomUUID(), value: JSON.stringify({ format: this.format, value }) };
    const replaced = await this.ports.registers.swap(this.key, expected, next);
    if (replaced) this.ports.hints.send(this.key);
    return replaced;
  }

  /** Applies `change` to the newest value, again if another writer comes between. `undefined` writes nothing. */
  async update(change: (now: T | null) => T | undefined): Promise<T | null> {
    for (let swaps = 0; swaps < MAX_SWAPS; swaps++) {
      const { version, value } = await this.load();
      const next = change(value);
      if (next === undefined) return value;
      if (await this.replace(version, next)) return next;
      await sleep(swaps * 5);
    }
    throw new SeamlineError('unavailable', `Too many processes are changing ${this.key} at once. Try again.`);
  }
}
