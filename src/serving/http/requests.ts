// How a request's parameters and body are read.
import { IncomingMessage } from 'node:http';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import type { FastifyReply, FastifyRequest } from 'fastify';
import { z } from 'zod';
import { SeamlineError, type ErrorCode } from '../../shared/errors.js';
import { LIMITS } from '../../shared/limits.js';
import { HttpError } from './failures.js';
import type { Access } from './guard.js';

declare module 'fastify' {
  /** Each part is a zod schema. OpenAPI is generated from these. */
  interface FastifySchema {
    /** A route without one is left out of OpenAPI. */
    operationId?: string;
    summary?: string;
    description?: string;
    tags?: readonly string[];
    /** The media types of a body that the handler reads itself. */
    consumes?: readonly string[];
    /** The reply's media type, unless it is JSON. */
    produces?: string;
    /** The query's parameters as an optional JSON body. */
    jsonBody?: z.ZodType;
  }

  interface FastifyContextConfig {
    /** By default GET reads, and every other method writes. */
    access?: Access;
  }
}

/**
 * Node hands over every request that has an Upgrade header, and Java's client and `curl --http2` offer `h2c` on
 * ordinary ones. This makes only a websocket's count.
 */
export class Request extends IncomingMessage {
  declare private offersUpgrade: boolean | null;

  get upgrade(): boolean {
    return this.offersUpgrade === true && this.headers.upgrade?.toLowerCase() === 'websocket';
  }

  set upgrade(offered: boolean | null) {
    this.offersUpgrade = offered;
  }
}

export const flag = z.stringbool({ truthy: ['true', '1', ''], falsy: ['false', '0'], error: 'must be true or false' });

export const streamParams = z.object({ stream: z.string().describe("The stream's name.") });

export function wholeNumber(most: number): z.ZodType<number> {
  const error = `must be a whole number from 1 to ${most}`;
  return z.coerce.number({ error }).int({ error }).min(1, { error }).max(most, { error });
}

export function parseWith<T>(schema: z.ZodType<T>, input: unknown, code: ErrorCode): T {
  const result = schema.safeParse(input);
  if (result.success) return result.data;
  const issue = result.error.issues[0]!;
  if (issue.code === 'unrecognized_keys' && schema instanceof z.ZodObject) {
    const known = Object.keys(schema.shape).join(', ') || 'none';
    throw new SeamlineError(code, `${JSON.stringify(issue.keys[0])} is not a parameter here. It takes: ${known}.`);
  }
  const subject = issue.path.length > 0 ? `${issue.path.join('.')}: ` : '';
  throw new SeamlineError(code, `${subject}${issue.message}.`);
}

/** Whatever its label, since `curl -d` calls everything a form. */
export function jsonBodyOf<T>(request: FastifyRequest, schema: z.ZodType<T>): T {
  let body: unknown;
  try {
    body = JSON.parse((request.body as Buffer | undefined)?.toString().trim() || '{}');
  } catch {
    throw new SeamlineError('invalid_request', 'The body must be a JSON object, or empty.');
  }
  return parseWith(schema, body, 'invalid_request');
}

export async function decompressed(request: FastifyRequest, body: Buffer): Promise<Buffer> {
  const encoding = request.headers['content-encoding']?.toLowerCase() ?? 'identity';
  if (encoding === 'identity') return body;
  if (encoding !== 'gzip') throw new HttpError(415, 'invalid_request', 'Content-Encoding must be gzip, or absent.');
  try {
    return await promisify(gunzip)(body, { maxOutputLength: LIMITS.bodyBytes });
  } catch (error) {
    if (!(error instanceof RangeError)) throw new SeamlineError('invalid_request', 'The body is not valid gzip.');
    throw new SeamlineError('too_large', `A body may unpack to ${LIMITS.bodyBytes} bytes at most. Send it in parts.`);
  }
}

/** Aborts when the client goes away or the server stops. */
export function lifetimeOf(reply: FastifyReply, stopping: AbortSignal): AbortSignal {
  const lifetime = new AbortController();
  const end = (): void => {
    stopping.removeEventListener('abort', end);
    lifetime.abort();
  };
  stopping.addEventListener('abort', end);
  reply.raw.once('close', end);
  if (stopping.aborted || reply.raw.destroyed) end();
  return lifetime.signal;
}
