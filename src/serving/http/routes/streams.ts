import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import type { Accepted } from '../../../shared/api.js';
import type { StreamDefinition } from '../../../shared/definitions.js';
import type { Api } from '../context.js';
import * as replies from '../replies.js';
import { streamParams } from '../requests.js';

const tags = ['Streams'];
const postQuery = z.strictObject({
  key: z.string().optional().describe("The Kafka key of every record, in place of the stream's `key` fields."),
});
const postHeaders = z.looseObject({
  'idempotency-key': z.string().optional().describe('A repeat with the same key and body writes nothing more.'),
});

type Params = z.infer<typeof streamParams>;

function describe({ name, topic, key, decoding }: StreamDefinition): z.infer<typeof replies.stream> {
  const fields = decoding.fields.map((field) => ({
    name: field.name,
    type: field.type,
    derived: field.kind !== 'plain',
  }));
  return { name, topic, format: decoding.format.kind, time: decoding.time, key, fields };
}

export function registerStreamRoutes(app: FastifyInstance, { catalog, intake, journal, queries }: Api): void {
  app.get(
    '/streams',
    {
      schema: {
        operationId: 'listStreams',
        summary: 'Every stream, with its fields',
        tags,
        response: { 200: z.object({ streams: z.array(replies.stream) }) },
      },
    },
    () => ({ streams: catalog.definitions().streams.map(describe) }),
  );

  app.get<{ Params: Params }>(
    '/streams/:stream',
    {
      schema: {
        operationId: 'getStream',
        summary: 'One stream, and where its archive ends',
        tags,
        params: streamParams,
        response: { 200: replies.stream.extend({ position: replies.position }) },
      },
    },
    async ({ params }) => ({ ...describe(catalog.stream(params.stream)), position: await journal.end(params.stream) }),
  );

  app.post<{
    Params: Params;
    Querystring: z.infer<typeof postQuery>;
    Headers: z.infer<typeof postHeaders>;
    Body: Buffer | undefined;
  }>(
    '/streams/:stream',
    {
      schema: {
        operationId: 'postRecords',
        summary: 'Write records, all or none',
        description: "The body is in the stream's format: CSV lines, NDJSON, or a JSON object or array.",
        tags,
        params: streamParams,
        querystring: postQuery,
        headers: postHeaders,
        consumes: ['text/csv', 'application/json', 'application/x-ndjson', 'application/octet-stream'],
        response: { 200: replies.accepted },
      },
    },
    async ({ params, query, headers, body }): Promise<Accepted> => {
      const stream = catalog.stream(params.stream);
      const { accepted, appended } = await intake.post(stream, body ?? Buffer.alloc(0), {
        contentType: headers['content-type'],
        idempotencyKey: headers['idempotency-key'],
        key: query.key,
      });
      return { accepted, after: queries.afterToken(stream.name, appended) };
    },
  );
}
