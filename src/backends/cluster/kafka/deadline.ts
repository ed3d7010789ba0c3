/** What one call of the port may take, retries included. */
export const CALL_MS = 10_000;

export class Deadline {
  private readonly at: number;

  constructor(ms: number = CALL_MS) {
    this.at = performance.now() + ms;
  }

  get leftMs(): number {
    return Math.max(0, Math.ceil(this.at - performance.now()));
  }

  /** The earlier of this and `ms` from now. */
  atMost(ms: number): Deadline {
    return new Deadline(Math.min(ms, this.leftMs));
  }
}
