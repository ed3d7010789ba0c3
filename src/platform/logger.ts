import { destination, pino, stdTimeFunctions } from 'pino';
import { SeamlineError } from '../shared/errors.js';
import type { Logger } from '../shared/services.js';

const LEVELS = ['debug', 'info', 'warn', 'error', 'silent'];

/** JSON lines on stderr, which leaves stdout to results. */
export function createLogger(level = 'info'): Logger {
  if (!LEVELS.includes(level)) {
    throw new SeamlineError('invalid_config', `SEAMLINE_LOG_LEVEL must be one of ${LEVELS.join(', ')}.`);
  }
  const stderr = destination({ dest: 2, sync: true });
  // A full disk under the log must not stop what is being logged.
  stderr.on('error', () => undefined);
  const formatters = { level: (label: string) => ({ level: label }) };
  return pino({ level, base: { pid: process.pid }, timestamp: stdTimeFunctions.isoTime, formatters }, stderr);
}
