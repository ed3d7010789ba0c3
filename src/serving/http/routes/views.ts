import type { FastifyInstance, FastifyReply, FastifyRequest } from 'fastify';
import type { Answer } from '../../../shared/api.js';
import type { Queries } from '../../../shared/services.js';
import { csvOf, jsonOf, standingHeaders } from '../encode-answer.js';
import { JSON_TYPE } from '../failures.js';
import type { QueryTarget, QueryUrls } from '../query-urls.js';
import * as replies from '../replies.js';
import type { Refuse } from '../unmatched.js';

function sendCsv(reply: FastifyReply, answer: Answer, { search }: QueryTarget): void {
  const layered = new URLSearchParams(search).get('layers') === 'true';
  void reply
    .type('text/csv; charset=utf-8')
    .header('content-disposition', `attachment; filename="${answer.view.replace(/[^\w.-]/g, '_')}.csv"`)
    .header('x-content-type-options', 'nosniff')
    .headers(standingHeaders(answer))
    .send(csvOf(answer, layered));
}

export function registerViewRoutes(app: FastifyInstance, queries: Queries, urls: QueryUrls, refuse: Refuse): void {
  app.get(
    '/views',
    {
      schema: {
        operationId: 'listViews',
        summary: 'Every view, with its columns',
        tags: ['Views'],
        response: { 200: replies.views },
      },
    },
    () => ({ views: queries.views() }),
  );

  const query = (request: FastifyRequest, reply: FastifyReply): void => {
    const target = urls.resolve(request.url) ?? refuse(request);
    queries
      .answer(target.view, target.search)
      .then((answer) => {
        if (target.format === 'csv') sendCsv(reply, answer, target);
        else void reply.header('content-type', JSON_TYPE).send(jsonOf(answer));
      })
      .catch((error: unknown) => void reply.send(error));
  };
  // Fastify's routes are fixed once it listens, and the views' own change on reload.
  app.get('/*', query);
}
