// Every failure leaves the server in one shape, over HTTP or a websocket.
import { STATUS_CODES } from 'node:http';
import type { Duplex } from 'node:stream';
import type { FastifyReply } from 'fastify';
import type { ErrorBody } from '../../shared/api.js';
import { SeamlineError, messageOf, type ErrorCode } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import type { Logger } from '../../shared/services.js';

export const JSON_TYPE = 'application/json; charset=utf-8';

export const STATUS_OF: Record<ErrorCode, number> = {
  invalid_config: 400,
  invalid_usage: 400,
  invalid_query: 400,
  invalid_request: 400,
  invalid_record: 400,
  invalid_file: 400,
  unauthorized: 401,
  forbidden: 403,
  not_found: 404,
  conflict: 409,
  fenced: 409,
  too_large: 413,
  limit: 422,
  corrupt: 500,
  unsupported_format: 500,
  run_failed: 500,
  internal: 500,
  unavailable: 503,
  not_counted_yet: 503,
};

/** For when HTTP has a more exact status than the code's own. */
export class HttpError extends SeamlineError {
  constructor(
    readonly status: number,
    code: ErrorCode,
    message: string,
    readonly headers: Record<string, string> = {},
  ) {
    super(code, message);
  }
}

export interface Failure {
  status: number;
  headers: Record<string, string>;
  body: ErrorBody;
}

export const shuttingDown = (): SeamlineError => new SeamlineError('unavailable', 'The server is shutting down.');

function explain(error: unknown): SeamlineError {
  if (error instanceof SeamlineError) return error;
  const { code, statusCode = 500 } = Object(error) as { code?: unknown; statusCode?: number };
  if (statusCode === 413) {
    return new SeamlineError('too_large', `A body may have ${LIMITS.bodyBytes} bytes at most. Send it in parts.`);
  }
  if (code === 'FST_ERR_BAD_URL') {
    return new SeamlineError('invalid_request', 'The path is not valid percent-encoded UTF-8. Write % as %25.');
  }
  if (statusCode >= 400 && statusCode < 500) return new HttpError(statusCode, 'invalid_request', messageOf(error));
  return new SeamlineError('internal', 'Seamline failed unexpectedly. The server log has the cause.');
}

export function failureOf(error: unknown, logger: Logger): Failure {
  const known = explain(error);
  const status = known instanceof HttpError ? known.status : STATUS_OF[known.code];
  const headers = known instanceof HttpError ? { ...known.headers } : {};
  if (status === 401) headers['www-authenticate'] = 'Bearer realm="Seamline"';
  if (status === 503) headers['retry-after'] = '1';
  // The stack alone: a driver's error may carry its connection settings.
  if (status === 500) logger.error({ error: error instanceof Error ? error.stack : String(error) }, 'A request failed');
  return { status, headers, body: { error: { code: known.code, message: known.message } } };
}

export function sendFailure(reply: FastifyReply, failure: Failure): void {
  void reply.code(failure.status).headers(failure.headers).type(JSON_TYPE).send(JSON.stringify(failure.body));
}

/** Answers on a connection that fastify does not have, and closes it. */
export function writeFailure(socket: Duplex, failure: Failure): void {
  if (!socket.writable) return void socket.destroy();
  const body = JSON.stringify(failure.body);
  const length = Buffer.byteLength(body);
  const headers = { ...failure.headers, connection: 'close', 'content-type': JSON_TYPE, 'content-length': length };
  const lines = Object.entries(headers).map(([name, value]) => `${name}: ${value}\r\n`);
  const status = `HTTP/1.1 ${failure.status} ${STATUS_CODES[failure.status]}`;
  socket.end(`${status}\r\n${lines.join('')}\r\n${body}`, () => socket.destroy());
}

/** For what Node's parser refuses. */
export function malformedRequest(error: { code?: string }): HttpError {
  if (error.code === 'HPE_HEADER_OVERFLOW') return new HttpError(431, 'too_large', 'The URL and headers are too long.');
  if (error.code === 'ERR_HTTP_REQUEST_TIMEOUT') {
    return new HttpError(408, 'invalid_request', 'The request took too long to arrive.');
  }
  return new HttpError(400, 'invalid_request', 'The request is not valid HTTP. Percent-encode the URL.');
}
