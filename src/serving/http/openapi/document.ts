import { createRequire } from 'node:module';
import type { FastifySchema, RouteOptions } from 'fastify';
import { accessOf } from '../app.js';
import type { Api, HttpSettings } from '../context.js';
import * as replies from '../replies.js';
import { errorReply, jsonSchemaOf, parametersFrom, pathTemplate } from './json-schema.js';
import { viewPaths } from './view-paths.js';

const { version } = createRequire(import.meta.url)('../../../../package.json') as { version: string };

function requestBodyOf({ consumes, jsonBody }: FastifySchema): object | undefined {
  if (jsonBody) return { content: { 'application/json': { schema: jsonSchemaOf(jsonBody, 'input') } } };
  const bodyOf = (type: string): object => ({
    schema: { type: type === 'application/json' ? ['object', 'array'] : 'string' },
  });
  return consumes && { required: true, content: Object.fromEntries(consumes.map((type) => [type, bodyOf(type)])) };
}

function operationOf(schema: FastifySchema, streams: string[]): object {
  const { operationId, summary, description, tags, produces = 'application/json' } = schema;
  const inPath = parametersFrom(schema.params, 'path').map((parameter) =>
    parameter.name === 'stream' && streams.length > 0
      ? { ...parameter, schema: { ...parameter.schema, enum: streams } }
      : parameter,
  );
  const responses = Object.entries(schema.response ?? {}).map(([status, reply]) => [
    status,
    {
      description: Number(status) < 400 ? 'Done.' : 'Not done.',
      content: { [produces]: { schema: jsonSchemaOf(reply) } },
    },
  ]);
  return {
    operationId,
    summary,
    description,
    tags,
    parameters: [
      ...inPath,
      ...parametersFrom(schema.querystring, 'query'),
      ...parametersFrom(schema.headers, 'header'),
    ],
    requestBody: requestBodyOf(schema),
    responses: { ...Object.fromEntries(responses), default: errorReply },
  };
}

/** From the schemas that the routes were registered with, and the views and streams as they are now. */
export function openApiDocument(routes: readonly RouteOptions[], api: Api, settings: HttpSettings): object {
  const needsToken = {
    public: false,
    read: settings.readToken !== null,
    write: settings.readToken !== null || settings.writeToken !== null,
  };
  const securityOf = (access: keyof typeof needsToken): object[] => (needsToken[access] ? [{ token: [] }] : []);
  const streams = api.catalog.definitions().streams.map(({ name }) => name);
  const paths = viewPaths(api.queries.views());
  for (const { method, url, schema, config } of routes) {
    if (!schema?.operationId || typeof method !== 'string' || method === 'HEAD') continue;
    const operation = { ...operationOf(schema, streams), security: securityOf(accessOf(method, config)) };
    paths[pathTemplate(url)] = { ...paths[pathTemplate(url)], [method.toLowerCase()]: operation };
  }
  return {
    openapi: '3.1.0',
    info: { title: 'Seamline', version, description: 'Live, exact, recomputable totals over event streams.' },
    tags: ['Views', 'Streams', 'Journal', 'Replays', 'Operations', 'Health'].map((name) => ({ name })),
    security: securityOf('read'),
    paths,
    components: {
      securitySchemes: { token: { type: 'http', scheme: 'bearer', description: 'The write token reads too.' } },
      responses: {
        Error: {
          description: 'Refused or failed. Programs match on `code`.',
          content: { 'application/json': { schema: jsonSchemaOf(replies.errorBody) } },
        },
      },
    },
  };
}
