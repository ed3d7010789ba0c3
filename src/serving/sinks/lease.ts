import { SeamlineError } from '../../shared/errors.js';
import type { Ports } from '../../shared/ports/backend.js';
import { Document } from '../../shared/state/document.js';

const LEASE_FORMAT = 1;
export const RENEW_MS = 2000;
/** Another process takes over once it has seen no renewal for this long. */
export const LEASE_MS = 8000;
/** Each epoch has room for a million stamps before the next. */
const EPOCH_STEP = 1000;

interface Stored {
  owner: string | null;
  /**
   * Rises with every renewal. It keeps up with the clock, in milliseconds, so that it also passes the timestamps of rows
   * that were written by hand, or before the lease itself was lost with a data folder.
   */
  epoch: number;
}

/** The right to write one sink. No process trusts another's clock: each times the lease by its own. */
export class Lease {
  /** Changes whenever another process may have written the sink since this one did. */
  term = 0;
  private readonly document: Document<Stored>;
  private seen: { version: string | null; at: number } = { version: null, at: 0 };
  private heldUntil = 0;
  private epoch = 0;
  private lastStamp = 0;

  constructor(
    ports: Pick<Ports, 'registers' | 'hints'>,
    sink: string,
    private readonly processId: string,
  ) {
    this.document = new Document(ports, `sink/${sink}`, LEASE_FORMAT);
  }

  get held(): boolean {
    return performance.now() < this.heldUntil;
  }

  /** Renews the lease, or takes it if it is free or has run out. False while another process has it. */
  async renew(): Promise<boolean> {
    const startedAt = performance.now();
    const { version, value } = await this.document.load();
    if (version !== this.seen.version) this.seen = { version, at: performance.now() };
    if (value?.owner !== this.processId) {
      this.heldUntil = 0;
      this.term++;
      if (value?.owner && startedAt - this.seen.at < LEASE_MS) return false;
    }
    const epoch = Math.max(Math.max(value?.epoch ?? 0, this.epoch) + EPOCH_STEP, Date.now());
    const renewed = await this.document.replace(version, { owner: this.processId, epoch });
    if (renewed) this.epoch = epoch;
    this.heldUntil = renewed ? startedAt + LEASE_MS : 0;
    return renewed;
  }

  /** For one write in `term`: above every stamp before it, and below those of any later owner. */
  stamp(term: number): number {
    if (!this.held || term !== this.term) throw new SeamlineError('fenced', 'This process has lost its lease.');
    return (this.lastStamp = Math.max(this.lastStamp + 1, this.epoch * 1000));
  }

  /** Lets another process take over at once. */
  async release(): Promise<void> {
    this.heldUntil = 0;
    await this.document.update((now) => (now?.owner === this.processId ? { ...now, owner: null } : undefined));
  }
}
