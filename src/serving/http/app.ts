import { maxHeaderSize, type IncomingMessage } from 'node:http';
import Fastify, { type FastifyInstance, type RouteOptions } from 'fastify';
import type { z } from 'zod';
import { LIMITS } from '../../shared/limits.js';
import type { HttpContext } from './context.js';
import { STANDING_HEADERS } from './encode-answer.js';
import { failureOf, malformedRequest, sendFailure, shuttingDown, writeFailure } from './failures.js';
import type { Access, Guard } from './guard.js';
import { Request, decompressed, parseWith } from './requests.js';

const REQUEST_TIMEOUT_MS = 120_000;

export function accessOf(method: string, config: RouteOptions['config']): Access {
  return config?.access ?? (method === 'GET' || method === 'HEAD' ? 'read' : 'write');
}

async function allowOtherOrigins(app: FastifyInstance, guard: Guard): Promise<void> {
  const { default: cors } = await import('@fastify/cors');
  await app.register(cors, {
    origin: (origin, decide) => decide(null, origin !== undefined && guard.allowsOrigin(origin)),
    methods: ['GET', 'HEAD', 'POST', 'DELETE'],
    exposedHeaders: [...Object.keys(STANDING_HEADERS), 'Retry-After', 'Content-Disposition'],
    strictPreflight: false,
    maxAge: 600,
  });
}

/** A fastify with no routes yet: its limits, guard, raw bodies, zod schemas and one shape of error. */
export async function createApp(context: HttpContext, guard: Guard, stopping: AbortSignal): Promise<FastifyInstance> {
  const { logger } = context;
  const app = Fastify({
    http: { IncomingMessage: Request as typeof IncomingMessage },
    bodyLimit: LIMITS.bodyBytes,
    requestTimeout: REQUEST_TIMEOUT_MS,
    return503OnClosing: false,
    routerOptions: { maxParamLength: maxHeaderSize, ignoreTrailingSlash: true },
    frameworkErrors: (error, _request, reply) => sendFailure(reply, failureOf(error, logger)),
    clientErrorHandler: (error, socket) => writeFailure(socket, failureOf(malformedRequest(error), logger)),
  });
  app.setErrorHandler((error, _request, reply) => sendFailure(reply, failureOf(error, logger)));
  app.setSerializerCompiler(() => (data) => JSON.stringify(data));
  app.setValidatorCompiler<z.ZodType>(({ schema, httpPart }) => (input) => ({
    value: parseWith(schema, input, httpPart === 'querystring' ? 'invalid_query' : 'invalid_request'),
  }));
  app.removeAllContentTypeParsers();
  app.addContentTypeParser('*', { parseAs: 'buffer' }, decompressed);

  // First, so that a page can read why it was refused.
  if (context.settings.allowedOrigins.length > 0) await allowOtherOrigins(app, guard);
  app.addHook('onRequest', (request, _reply, done) => {
    if (stopping.aborted) throw shuttingDown();
    guard.check(request.headers, accessOf(request.method, request.routeOptions.config));
    done();
  });
  return app;
}
