import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';

// Other people's files, which are no part of the project. CI requires them; elsewhere their tests are skipped.
const folder = resolve(process.env.SEAMLINE_TEST_DATA ?? join(import.meta.dirname, '../../../shared/data'));

export const hasRealData = existsSync(folder);

if (!hasRealData && process.env.REQUIRE_TEST_DATA) throw new Error(`The real test data is missing from ${folder}`);

export const realData = (name) => join(folder, name);
