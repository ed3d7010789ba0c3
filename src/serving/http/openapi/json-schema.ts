import { z } from 'zod';

export type JsonSchema = Record<string, unknown>;

export interface Parameter {
  name: string;
  in: 'path' | 'query' | 'header';
  required?: boolean;
  description?: string;
  /** False for a list that is written with commas. */
  explode?: boolean;
  schema: JsonSchema;
}

/** For `output`, objects allow no other members: a reply has exactly what is documented. */
export function jsonSchemaOf(schema: unknown, io: 'input' | 'output' = 'output'): JsonSchema {
  const { $schema: _dialect, ...json } = z.toJSONSchema(schema as z.ZodType, { io, unrepresentable: 'any' });
  return json;
}

/** Described by what they are read as, so that `limit` is an integer and not the text that holds one. */
export function parametersFrom(schema: unknown, place: Parameter['in']): Parameter[] {
  if (!schema) return [];
  const { properties = {}, required = [] } = jsonSchemaOf(schema) as {
    properties?: Record<string, JsonSchema & { description?: string }>;
    required?: string[];
  };
  return Object.entries(properties).map(([name, { description, ...json }]) => ({
    name,
    in: place,
    required: required.includes(name),
    description,
    schema: json,
  }));
}

export const pathTemplate = (route: string): string => route.replace(/\/:([^/]+)/g, '/{$1}');

export const errorReply = { $ref: '#/components/responses/Error' };
