import { SeamlineError, messageOf } from '../../shared/errors.js';

/** How long a store may take over one request. */
export const REQUEST_MS = 4000;
export const RECONNECT_MS = 500;

/**
 * A driver's error as one line, after `summary`. The error itself is not kept as the cause, because it may carry the
 * command that failed, and with it the password.
 */
export function unavailable(summary: string, error: unknown, password: string | null, fix?: string): SeamlineError {
  const first: unknown = error instanceof AggregateError ? error.errors[0] : error;
  const detail = password === null ? messageOf(first) : messageOf(first).replaceAll(password, '***');
  const line = `${summary}: ${detail.replace(/\s+/g, ' ').replace(/[. ]+$/, '')}.`;
  return new SeamlineError('unavailable', fix === undefined ? line : `${line} ${fix}`);
}

export function noAnswer(): never {
  throw new Error('no answer in time');
}
