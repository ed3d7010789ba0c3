/** Runs `work` now, and again after each pause while the tab is visible. Gives a function that stops it. */
export function poll(work: () => Promise<void>, pauseMs: () => number): () => void {
  let timer: number | undefined;
  const stopped = new AbortController();
  const run = async (): Promise<void> => {
    await work();
    if (!stopped.signal.aborted) timer = window.setTimeout(runWhenVisible, pauseMs());
  };
  const runWhenVisible = (): void => {
    if (!document.hidden) void run();
    else document.addEventListener('visibilitychange', runWhenVisible, { once: true, signal: stopped.signal });
  };
  void run();
  return () => {
    stopped.abort();
    clearTimeout(timer);
  };
}
