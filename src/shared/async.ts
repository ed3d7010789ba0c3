/** Resolves after `ms`, or at once when `signal` aborts. */
export function sleep(ms: number, signal?: AbortSignal): Promise<void> {
  return new Promise((resolve) => {
    if (signal?.aborted) return resolve();
    const done = (): void => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', done);
      resolve();
    };
    const timer = setTimeout(done, ms);
    signal?.addEventListener('abort', done);
  });
}

/** Lets I/O that is waiting go first. */
export function nextTurn(): Promise<void> {
  return new Promise((resolve) => setImmediate(resolve));
}

/**
 * For long work on the thread that live records need. Awaited between its steps, what this gives lets them go first
 * about every millisecond, or less often where they take so long that the work would starve.
 */
export function givingWay(): () => Promise<void> {
  let dueAt = Date.now() + 1;
  return async () => {
    const pausedAt = Date.now();
    if (pausedAt < dueAt) return;
    await nextTurn();
    dueAt = Date.now() + Math.max(1, (Date.now() - pausedAt) / 2);
  };
}

/** The outcome of `work`, or what `late` gives or throws once `ms` have passed. The work itself goes on. */
export async function within<T>(ms: number, work: Promise<T>, late: () => T): Promise<T> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const timeout = new Promise<void>((resolve) => (timer = setTimeout(resolve, ms)));
  try {
    const finished = await Promise.race([work.then((value) => ({ value })), timeout]);
    return finished ? finished.value : late();
  } finally {
    clearTimeout(timer);
  }
}

export class Listeners<T = void> {
  private readonly listeners = new Set<(value: T) => void>();

  /** Gives a function that stops listening. */
  add(listener: (value: T) => void): () => void {
    this.listeners.add(listener);
    return () => void this.listeners.delete(listener);
  }

  emit(value: T): void {
    for (const listener of this.listeners) listener(value);
  }

  /** Resolves at the next `emit`, after `ms`, or when `signal` aborts. */
  next(ms: number, signal?: AbortSignal): Promise<void> {
    return new Promise((resolve) => {
      if (signal?.aborted) return resolve();
      const done = (): void => {
        clearTimeout(timer);
        this.listeners.delete(done);
        signal?.removeEventListener('abort', done);
        resolve();
      };
      const timer = setTimeout(done, ms);
      this.listeners.add(done);
      signal?.addEventListener('abort', done);
    });
  }
}

/** Runs `work` on every item, `width` at a time, and stops taking items after a failure. */
export async function inParallel<T>(
  items: Iterable<T>,
  width: number,
  work: (item: T) => Promise<void>,
): Promise<void> {
  // Leaving the loop closes a generator, which ends the other lanes too.
  const queue = (function* (): Generator<T> {
    yield* items;
  })();
  const lane = async (): Promise<void> => {
    for (const item of queue) await work(item);
  };
  await Promise.all(Array.from({ length: width }, lane));
}
