import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { HttpContext } from '../context.js';
import type { Guard } from '../guard.js';
import { errorBody } from '../replies.js';

const tags = ['Health'];
const readiness = z.object({ ready: z.boolean(), problems: z.array(z.string()), error: z.unknown().optional() });

export function registerHealthRoutes(app: FastifyInstance, context: HttpContext, guard: Guard): void {
  const config = { access: 'public' } as const;

  app.get(
    '/healthz',
    {
      config,
      schema: {
        operationId: 'health',
        summary: 'Whether the process is alive',
        tags,
        response: { 200: z.object({ ok: z.literal(true) }) },
      },
    },
    () => ({ ok: true }),
  );

  app.get(
    '/readyz',
    {
      config,
      schema: {
        operationId: 'readiness',
        summary: 'Whether the process is making progress, and if not, why',
        tags,
        response: { 200: readiness.omit({ error: true }), 503: z.intersection(readiness.partial(), errorBody) },
      },
    },
    (request, reply) => {
      const found = context.problems();
      if (found.length === 0) return { ready: true, problems: [] };
      // Problems name servers and streams, and a probe comes without a token.
      const problems = guard.mayRead(request.headers) ? found : ['Ask with the read token to see why.'];
      reply.code(503);
      return { ready: false, problems, error: { code: 'unavailable', message: `Not ready. ${problems.join(' ')}` } };
    },
  );

  app.get(
    '/metrics',
    {
      schema: {
        operationId: 'metrics',
        summary: "This process's metrics, for Prometheus",
        tags,
        produces: 'text/plain',
        response: { 200: z.string() },
      },
    },
    async (_request, reply) => {
      // The other metrics matter most when the status cannot be had.
      const status = (await context.api?.operations.status().catch(() => null)) ?? null;
      const text = await context.metrics.render({ ready: context.problems().length === 0, status });
      return reply.type('text/plain; version=0.0.4; charset=utf-8').send(text);
    },
  );
}
