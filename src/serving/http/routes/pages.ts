import { readFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { dirname, extname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FastifyInstance, FastifyReply, RouteOptions } from 'fastify';
import { z } from 'zod';
import { SeamlineError } from '../../../shared/errors.js';
import type { Api, HttpSettings } from '../context.js';
import { DOCS_PAGE, DOCS_SCRIPT } from '../openapi/page.js';
import { noSuchPath } from '../paths.js';

const DASHBOARD = fileURLToPath(new URL('../../../../dist/web', import.meta.url));

const TYPES: Record<string, string> = {
  '.html': 'text/html; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.css': 'text/css; charset=utf-8',
  '.txt': 'text/plain; charset=utf-8',
  '.json': 'application/json; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.woff2': 'font/woff2',
};

const PAGE_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self' data: blob:; font-src 'self'; " +
    "connect-src 'self'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'x-content-type-options': 'nosniff',
  'referrer-policy': 'no-referrer',
};

/** A name alone, which cannot lead out of its folder. */
const FILE_NAME = /^\w[\w.-]{0,200}$/;
const CONTENT_HASH = /-[A-Z\d]{8}\./;

function send(reply: FastifyReply, name: string, contents: Buffer | string): FastifyReply {
  return reply
    .headers(PAGE_HEADERS)
    .header('cache-control', CONTENT_HASH.test(name) ? 'public, max-age=31536000, immutable' : 'no-cache')
    .type(TYPES[extname(name)] ?? 'application/octet-stream')
    .send(contents);
}

async function sendFile(reply: FastifyReply, folder: string, name: string, missing?: string): Promise<FastifyReply> {
  const contents = FILE_NAME.test(name) ? await readFile(join(folder, name)).catch(() => null) : null;
  if (contents) return send(reply, name, contents);
  throw missing === undefined ? noSuchPath(reply.request.url) : new SeamlineError('not_found', missing);
}

function swaggerFolder(): string {
  return join(dirname(createRequire(import.meta.url).resolve('@fastify/swagger-ui/package.json')), 'static');
}

/** The pages hold no data, so they load without a token and then ask for one. */
export function registerPageRoutes(
  app: FastifyInstance,
  api: Api,
  settings: HttpSettings,
  routes: readonly RouteOptions[],
): void {
  const open = { config: { access: 'public' } } as const;
  app.get('/', open, (_request, reply) =>
    sendFile(reply, DASHBOARD, 'index.html', 'The dashboard has not been built. Run "npm run build".'),
  );
  app.get<{ Params: { name: string } }>('/assets/:name', open, ({ params }, reply) =>
    sendFile(reply, join(DASHBOARD, 'assets'), params.name),
  );

  app.get('/docs', open, ({ url }, reply) =>
    url.startsWith('/docs/') ? reply.redirect('../docs') : send(reply, 'index.html', DOCS_PAGE),
  );
  app.get('/docs/start.js', open, (_request, reply) => send(reply, 'start.js', DOCS_SCRIPT));
  for (const name of ['swagger-ui.css', 'swagger-ui-bundle.js']) {
    app.get(`/docs/${name}`, open, (_request, reply) => sendFile(reply, swaggerFolder(), name));
  }

  app.get(
    '/openapi.json',
    {
      schema: {
        operationId: 'openApi',
        summary: 'This document',
        tags: ['Health'],
        response: { 200: z.looseObject({ openapi: z.string() }) },
      },
    },
    async () => (await import('../openapi/document.js')).openApiDocument(routes, api, settings),
  );
}
