// Rewrites config/seamline.schema.json from the built zod schema. A test fails while the two differ.
import { writeFileSync } from 'node:fs';
import { configJsonSchema } from '../dist/shared/config/json-schema.js';

writeFileSync(
  new URL('../config/seamline.schema.json', import.meta.url),
  `${JSON.stringify(configJsonSchema(), null, 2)}\n`,
);
