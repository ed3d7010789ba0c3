import { vi } from 'vitest';

/** Tries `check` until it stops throwing, and gives its result. */
export const until = (check, timeout = 30_000) => vi.waitFor(check, { timeout, interval: 50 });
