import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { hasCode } from '../../../shared/errors.js';
import type { ReplayStanding } from '../../../shared/intake.js';
import { laterOf } from '../../../shared/position.js';
import type { Queries } from '../../../shared/services.js';
import type { HttpContext } from '../context.js';
import * as replies from '../replies.js';
import { streamParams } from '../requests.js';

const tags = ['Replays'];
const replayParams = streamParams.extend({
  id: z
    .string()
    .regex(/^[\w-]{1,64}$/, 'must be up to 64 letters, digits and dashes')
    .describe('Chosen by the sender, from the contents of its file.'),
});
const countedQuery = z.strictObject({ after: z.string().describe('What a write replied with.') });

type StreamParams = z.infer<typeof streamParams>;
type ReplayParams = z.infer<typeof replayParams>;

/** What `seamline replay` calls. They keep no session, so any serving process can take any of them. */
export function registerReplayRoutes(app: FastifyInstance, context: HttpContext): void {
  const { catalog, intake, queries } = context.api!;

  app.get<{ Params: StreamParams }>(
    '/streams/:stream/definition',
    {
      schema: {
        operationId: 'getStreamDefinition',
        summary: "A stream's stored definition, for checking records before they are sent",
        tags,
        params: streamParams,
        response: { 200: z.looseObject({ name: z.string(), topic: z.string(), key: z.array(z.string()) }) },
      },
      config: { access: 'write' },
    },
    ({ params }) => catalog.stream(params.stream),
  );

  app.post<{ Params: ReplayParams }>(
    '/streams/:stream/replays/:id/open',
    {
      schema: {
        operationId: 'openReplay',
        summary: "Read a replay's progress",
        tags,
        params: replayParams,
        response: { 200: z.object({ progress: z.string().nullable(), partitions: z.int() }) },
      },
    },
    ({ params }) => intake.openReplay(catalog.stream(params.stream), params.id),
  );

  app.post<{ Params: ReplayParams; Body: Buffer | undefined }>(
    '/streams/:stream/replays/:id/slices',
    {
      schema: {
        operationId: 'commitSlice',
        summary: 'Write record batches together with the progress that they make',
        description: 'Nothing is written, and the reply is 409, unless the stored progress is what the slice expects.',
        tags,
        params: replayParams,
        consumes: ['application/octet-stream'],
        response: { 200: z.object({}) },
      },
    },
    async ({ params, body }) => {
      await intake.commitSlice(catalog.stream(params.stream), params.id, body ?? Buffer.alloc(0));
      return {};
    },
  );

  app.post<{ Params: ReplayParams }>(
    '/streams/:stream/replays/:id/close',
    {
      schema: {
        operationId: 'closeReplay',
        summary: 'Get an `after` that covers all that a replay has sent',
        tags,
        params: replayParams,
        response: { 200: z.object({ after: z.string() }) },
      },
    },
    async ({ params }) => {
      const appended = await intake.closeReplay(catalog.stream(params.stream), params.id);
      return { after: queries.afterToken(params.stream, appended) };
    },
  );

  app.get<{ Params: StreamParams; Querystring: z.infer<typeof countedQuery> }>(
    '/streams/:stream/counted',
    {
      schema: {
        operationId: 'waitUntilCounted',
        summary: "Wait up to 10 s for all of a stream's views to count some records",
        tags,
        params: streamParams,
        querystring: countedQuery,
        response: { 200: z.object({ counted: z.boolean(), position: replies.position }) },
      },
    },
    ({ params, query }) => standingOf(queries, catalog.stream(params.stream).name, query.after),
  );
}

async function standingOf(queries: Queries, stream: string, after: string): Promise<ReplayStanding> {
  const views = queries.views().filter((view) => view.stream === stream);
  const search = new URLSearchParams({ limit: '1', after }).toString();
  const standings = await Promise.all(
    views.map(async ({ name }): Promise<ReplayStanding> => {
      const counted = await queries.answer(name, search).catch(nullIfWaiting);
      return { counted: counted !== null, position: (counted ?? (await queries.answer(name, 'limit=1'))).position };
    }),
  );
  return {
    counted: standings.every(({ counted }) => counted),
    position: standings.map(({ position }) => position).reduce((left, right) => laterOf(left, right), {}),
  };
}

function nullIfWaiting(error: unknown): null {
  if (hasCode(error, 'not_counted_yet')) return null;
  throw error;
}
