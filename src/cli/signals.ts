import { note } from './output/print.js';

/** Supervisors commonly wait ten seconds before they kill. */
const EXIT_WITHIN_MS = 9000;

/** Aborts at SIGTERM or SIGINT, after which the process exits in time whether or not the command has finished. */
export function stopSignal(): AbortSignal {
  const stop = new AbortController();
  // A repeat changes nothing: npm passes on the SIGINT that the terminal has already sent.
  for (const name of ['SIGTERM', 'SIGINT']) process.on(name, () => stop.abort());
  stop.signal.addEventListener('abort', () => {
    setTimeout(() => {
      note(`error: Gave up waiting to stop after ${EXIT_WITHIN_MS / 1000} s.`);
      process.exit(1);
    }, EXIT_WITHIN_MS);
  });
  return stop.signal;
}
