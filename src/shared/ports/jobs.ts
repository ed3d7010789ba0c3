/** Jobs and their results are small, plain JSON. */
export interface Flow {
  /** Letters, digits and dashes; never used twice. */
  id: string;
  /** There may be none. */
  children: readonly unknown[];
  parent: unknown;
}

/** A handler may be called twice for one job. `signal` aborts when this process stops working. */
export interface JobHandlers {
  child(job: unknown, signal: AbortSignal): Promise<unknown>;
  /** Gets its children's results in any order, and must check that none is missing. */
  parent(job: unknown, results: unknown[], signal: AbortSignal): Promise<unknown>;
}

export interface Jobs {
  /** Takes jobs of any process's flows, at most `concurrency` of each kind at a time, until closed. */
  work(handlers: JobHandlers, concurrency: number): Promise<{ close(): Promise<void> }>;
  /**
   * Runs the children and then the parent, and gives the parent's result. Fails within seconds if a job fails (with
   * its message), if the flow vanishes or stalls, or if `signal` aborts; jobs not yet begun are then dropped.
   */
  run(flow: Flow, options: { signal: AbortSignal; onProgress(childrenDone: number): void }): Promise<unknown>;
}
