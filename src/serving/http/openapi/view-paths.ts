import { z } from 'zod';
import type { Column, ViewDescription } from '../../../shared/api.js';
import { LIMITS } from '../../../shared/limits.js';
import { STANDING_HEADERS } from '../encode-answer.js';
import { parametersOf } from '../paths.js';
import { QUERY_PARAMETERS } from '../../query/parameters.js';
import * as replies from '../replies.js';
import { errorReply, jsonSchemaOf, parametersFrom, pathTemplate, type Parameter } from './json-schema.js';

const text = z.string();

const timeParameters = z.object({
  from: text.describe('Windows that start at this time or later: ISO 8601 or Unix time.'),
  to: text.describe('Windows that start before this time.'),
  last: text.describe('Windows that end after this long ago, as in `15m`.'),
  window: text.describe('Roll up to larger windows, as in `1h`, or to none with `all`.'),
});

/** `columns` is null where the view is not known. */
function columnParameters(columns: Column[] | null): Parameter[] {
  const listOf = (name: string, description: string, choices: string[] | undefined): Parameter[] => {
    const items = { type: 'string', enum: choices };
    return choices?.length === 0
      ? []
      : [{ name, in: 'query', description, explode: false, schema: { type: 'array', items } }];
  };
  const dimensions = columns?.filter(({ role }) => role === 'dimension').map(({ name }) => name);
  const orders = columns?.flatMap(({ name }) => [name, `-${name}`]);
  return [
    ...listOf('groupBy', 'Roll up to these dimensions. Empty for none.', dimensions),
    ...listOf('orderBy', 'Columns, with `-` for descending.', orders),
  ];
}

const commonParameters = z.object({
  limit: z.int().min(0).max(LIMITS.rows).describe(`By default ${LIMITS.defaultRows}.`),
  cursor: text.describe("The previous page's `next`."),
  format: z.enum(['json', 'csv']),
  layers: z.boolean().describe("Add each row's `batch` and `speed` share."),
  after: text.describe('From a POST: wait up to 10 s until its records are counted.'),
});

function valueOf({ type }: Column): z.ZodType {
  if (type === 'count') return z.int().min(0);
  return (type === 'integer' || type === 'decimal' ? text.regex(/^-?\d+(\.\d+)?$/) : text).nullable();
}

function answerOf({ name, columns }: ViewDescription): z.ZodType {
  const shapeOf = (wanted: Column[]): z.ZodObject =>
    z.object(Object.fromEntries(wanted.map((column) => [column.name, valueOf(column)])));
  const measures = shapeOf(columns.filter(({ role }) => role === 'measure'));
  const share = measures.nullable().optional();
  // A roll-up leaves out windows and dimensions.
  const keys = shapeOf(columns.filter(({ role }) => role !== 'measure')).partial();
  const row = z.object({ batch: share, speed: share, ...keys.shape, ...measures.shape });
  return replies.answer.extend({ view: z.literal(name), rows: z.array(row), totals: measures });
}

function operation(operationId: string, summary: string, parameters: Parameter[], answer: z.ZodType): object {
  const headers = Object.entries(STANDING_HEADERS).map(([name, description]) => [
    name,
    { description: `With CSV. ${description}`, schema: { type: 'string' } },
  ]);
  return {
    get: {
      operationId,
      summary,
      description: 'A websocket on the same URL gets this answer, and then its updates.',
      tags: ['Views'],
      parameters: [...parameters, ...parametersFrom(commonParameters.partial(), 'query')],
      responses: {
        200: {
          description: 'Exact over the records before `position`.',
          headers: Object.fromEntries(headers),
          content: { 'application/json': { schema: jsonSchemaOf(answer) }, 'text/csv': { schema: { type: 'string' } } },
        },
        default: errorReply,
      },
    },
  };
}

function parametersOfView(view: ViewDescription, fixed: string[]): Parameter[] {
  const filters = view.columns
    .filter(({ role, name }) => role === 'dimension' && !fixed.includes(name))
    .map(({ name, type }): Parameter => ({
      name: QUERY_PARAMETERS.has(name) ? `where.${name}` : name,
      in: 'query',
      description: `Any of these ${type} values. An empty one matches null.`,
      schema: { type: 'array', items: { type: 'string' } },
    }));
  return [
    ...fixed.map((name): Parameter => ({ name, in: 'path', required: true, schema: { type: 'string', minLength: 1 } })),
    ...filters,
    ...columnParameters(view.columns),
    ...(view.window ? parametersFrom(timeParameters.partial(), 'query') : []),
  ];
}

/** Each view under its name and under its own route, with its own filters and columns. */
export function viewPaths(views: ViewDescription[]): Record<string, object> {
  const anyView: Parameter[] = [
    { name: 'view', in: 'path', required: true, schema: { type: 'string', examples: views.map(({ name }) => name) } },
    ...columnParameters(null),
    ...parametersFrom(timeParameters.partial(), 'query'),
  ];
  const paths = { '/views/{view}': operation('queryView', 'Query any view', anyView, replies.answer) };
  return views.reduce<Record<string, object>>((all, view) => {
    const { name, route } = view;
    const at = (id: string, fixed: string[]): object =>
      operation(id, `Query ${name}`, parametersOfView(view, fixed), answerOf(view));
    all[`/views/${encodeURIComponent(name)}`] = at(`view_${name}`, []);
    if (route !== null) all[pathTemplate(route)] = at(`route_${name}`, parametersOf(route));
    return all;
  }, paths);
}
