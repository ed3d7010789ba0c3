import { once } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { FastifyInstance } from 'fastify';
import { z } from 'zod';
import { eventToWire, positionText } from '../../../shared/journal-wire.js';
import type { Journal, JournalBatch } from '../../../shared/journal.js';
import { earlierOf } from '../../journal/plan.js';
import type { Logger } from '../../../shared/services.js';
import { MOST_REJECTS } from '../../journal/rejects.js';
import { startOf } from '../../journal/start.js';
import { failureOf, shuttingDown } from '../failures.js';
import { journalQuery, selectionOf, type JournalQuery } from '../journal-query.js';
import * as replies from '../replies.js';
import { lifetimeOf, streamParams, wholeNumber } from '../requests.js';

const NDJSON = 'application/x-ndjson';
const tags = ['Journal'];
const rejectsQuery = z.strictObject({
  limit: wholeNumber(MOST_REJECTS).optional().describe('By default 100.'),
  cursor: z.string().optional().describe("The previous page's `next`."),
});

type Params = z.infer<typeof streamParams>;

async function writeEvents(
  response: ServerResponse,
  batches: AsyncIterable<JournalBatch>,
  signal: AbortSignal,
): Promise<void> {
  for await (const { events } of batches) {
    if (events.length === 0) continue;
    const lines = events.map((event) => `${JSON.stringify(eventToWire(event))}\n`);
    if (!response.write(lines.join(''))) await once(response, 'drain', { signal });
  }
  signal.throwIfAborted();
}

export function registerJournalRoutes(
  app: FastifyInstance,
  journal: Journal,
  logger: Logger,
  stopping: AbortSignal,
): void {
  app.get<{ Params: Params; Querystring: JournalQuery }>(
    '/streams/:stream/events',
    {
      schema: {
        operationId: 'readEvents',
        summary: "A stream's archived events, one on each line",
        description: 'A failure midway is a last line with an `error`, and then a broken connection.',
        tags,
        params: streamParams,
        querystring: journalQuery,
        produces: NDJSON,
        response: { 200: replies.event },
      },
    },
    async ({ method, params: { stream }, query }, reply) => {
      const signal = lifetimeOf(reply, stopping);
      const asked = selectionOf(query);
      const position = await startOf(journal, stream, asked);
      const until = query.follow ? asked.until : earlierOf(await journal.end(stream), asked.until);
      const selection = { ...asked, position, until, follow: query.follow, signal };

      reply.type(NDJSON).header('x-content-type-options', 'nosniff');
      if (until) reply.header('Seamline-Position', positionText(until));
      const response = reply.hijack().raw;
      response.writeHead(200, reply.getHeaders() as Record<string, string>).flushHeaders();
      try {
        if (method !== 'HEAD') await writeEvents(response, journal.batches(stream, selection), signal);
        response.end();
      } catch (error) {
        const { body } = failureOf(signal.aborted ? shuttingDown() : error, logger);
        // Without the final chunk, even a client that reads no line can tell that this is not the end.
        response.write(`${JSON.stringify(body)}\n`, () => response.destroy());
      }
    },
  );

  app.get<{ Params: Params; Querystring: z.infer<typeof rejectsQuery> }>(
    '/streams/:stream/rejects',
    {
      schema: {
        operationId: 'readRejects',
        summary: 'The records that could not be decoded, and why',
        tags,
        params: streamParams,
        querystring: rejectsQuery,
        response: { 200: replies.rejects },
      },
    },
    ({ params, query }) => journal.rejects(params.stream, query),
  );
}
