/** Stable: programs match on these. */
export type ErrorCode =
  | 'invalid_config'
  | 'invalid_usage'
  | 'invalid_query'
  | 'invalid_request'
  | 'invalid_record'
  | 'invalid_file'
  | 'unauthorized'
  | 'forbidden'
  | 'not_found'
  | 'conflict'
  | 'too_large'
  | 'limit'
  | 'unavailable'
  | 'not_counted_yet'
  | 'fenced'
  | 'corrupt'
  | 'unsupported_format'
  | 'run_failed'
  | 'internal';

/** Every failure that Seamline can explain. The message names the cause and, where there is one, the fix. */
export class SeamlineError extends Error {
  override readonly name: string = 'SeamlineError';

  constructor(
    readonly code: ErrorCode,
    message: string,
    options?: ErrorOptions,
  ) {
    super(message, options);
  }
}

export function hasCode(error: unknown, code: ErrorCode): error is SeamlineError {
  return error instanceof SeamlineError && error.code === code;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Stored data states its format; an unknown one is refused, never guessed at. */
export function checkFormat(what: string, found: unknown, known: number): void {
  if (found === known) return;
  throw new SeamlineError(
    'unsupported_format',
    `${what} has format ${String(found)}, and this release reads format ${known}. Upgrade Seamline.`,
  );
}
