import { z } from 'zod';
import { configSchema } from './schema.js';

/** What editors check a configuration against. Draft 7 is the one that they all read. */
export function configJsonSchema(): object {
  return z.toJSONSchema(configSchema, { io: 'input', target: 'draft-7' });
}
