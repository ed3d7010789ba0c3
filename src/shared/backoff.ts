/** Waits that double from `firstMs` up to `longestMs`, with up to a fifth added so that clients spread out. */
export class Backoff {
  private failures = 0;

  constructor(
    private readonly firstMs: number,
    private readonly longestMs: number,
  ) {}

  nextMs(): number {
    return Math.min(this.firstMs * 2 ** this.failures++, this.longestMs) * (1 + Math.random() / 5);
  }

  reset(): void {
    this.failures = 0;
  }
}
