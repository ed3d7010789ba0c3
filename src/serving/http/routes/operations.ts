import type { FastifyInstance, FastifyReply } from 'fastify';
import { z } from 'zod';
import type { Operations } from '../../../shared/services.js';
import { shuttingDown } from '../failures.js';
import * as replies from '../replies.js';
import { flag, jsonBodyOf, lifetimeOf, streamParams } from '../requests.js';

const tags = ['Operations'];

const recomputeOptions = <Flag extends z.ZodType<boolean>>(
  yesOrNo: Flag,
): z.ZodObject<{ stream: z.ZodOptional<z.ZodString>; full: z.ZodOptional<Flag>; wait: z.ZodOptional<Flag> }> =>
  z.strictObject({
    stream: z.string().optional().describe('By default, every stream.'),
    full: yesOrNo.optional().describe('Fold the whole archive again.'),
    wait: yesOrNo.optional().describe('With `false`, reply 202 as soon as the run has been asked for.'),
  });
const recomputeQuery = recomputeOptions(flag);
const recomputeBody = recomputeOptions(z.boolean());
const verifyOptions = z.strictObject({ view: z.string().optional().describe('By default, every view.') });

export function registerOperationRoutes(app: FastifyInstance, operations: Operations, stopping: AbortSignal): void {
  async function untilAborted<T>(reply: FastifyReply, work: (signal: AbortSignal) => Promise<T>): Promise<T> {
    const signal = lifetimeOf(reply, stopping);
    const outcome = await work(signal).catch((error: unknown) => {
      throw signal.aborted ? shuttingDown() : error;
    });
    // What an aborted wait gives is not the whole result.
    if (signal.aborted) throw shuttingDown();
    return outcome;
  }

  app.get(
    '/status',
    {
      schema: {
        operationId: 'status',
        summary: 'Partitions, runs, views and processes',
        tags,
        response: { 200: replies.status },
      },
    },
    () => operations.status(),
  );

  app.post<{ Querystring: z.infer<typeof recomputeQuery> }>(
    '/recompute',
    {
      schema: {
        operationId: 'recompute',
        summary: 'Run a batch now, and reply once it is published and served',
        tags,
        querystring: recomputeQuery,
        jsonBody: recomputeBody,
        response: { 200: replies.recomputed, 202: replies.recomputed },
      },
    },
    (request, reply) => {
      const { stream, full = false, wait = true } = { ...jsonBodyOf(request, recomputeBody), ...request.query };
      reply.code(wait ? 200 : 202);
      return untilAborted(reply, (signal) => operations.recompute({ stream, full, wait, signal }));
    },
  );

  app.post<{ Querystring: z.infer<typeof verifyOptions> }>(
    '/verify',
    {
      schema: {
        operationId: 'verify',
        summary: 'Compare what is served with the archive at the same position',
        tags,
        querystring: verifyOptions,
        jsonBody: verifyOptions,
        response: { 200: replies.verified },
      },
    },
    (request, reply) => {
      const { view } = { ...jsonBodyOf(request, verifyOptions), ...request.query };
      return untilAborted(reply, (signal) => operations.verify({ view, signal }));
    },
  );

  app.post(
    '/reload',
    {
      schema: {
        operationId: 'reload',
        summary: 'Read the configuration file again',
        tags,
        response: { 200: replies.reloaded },
      },
    },
    () => operations.reload(),
  );

  const repairs = [
    { operationId: 'acknowledge', summary: 'Accept the records that were lost', reply: replies.acknowledged },
    { operationId: 'adopt', summary: 'Go on after the topic was recreated', reply: replies.adopted },
  ] as const;
  for (const { operationId, summary, reply } of repairs) {
    app.post<{ Params: z.infer<typeof streamParams> }>(
      `/streams/:stream/${operationId}`,
      { schema: { operationId, summary, tags, params: streamParams, response: { 200: reply } } },
      ({ params }) => operations[operationId](params.stream),
    );
  }
}
