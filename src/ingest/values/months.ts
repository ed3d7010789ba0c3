import { looseName } from '../rows/names.js';

const LANGUAGES = ['en', 'de', 'fr', 'es', 'it', 'pt', 'nl'];

let numbers: Map<string, number> | undefined;

/** From 1, for a month's name or its abbreviation in a Western European language. */
export function monthNumber(name: string): number | undefined {
  if (/^\d/.test(name)) return undefined;
  return (numbers ??= monthNames()).get(looseName(name));
}

function monthNames(): Map<string, number> {
  const names = new Map([
    ['sept', 9],
    ['mrz', 3],
  ]);
  for (const language of LANGUAGES) {
    for (const month of ['long', 'short'] as const) {
      const format = new Intl.DateTimeFormat(language, { month, timeZone: 'UTC' });
      for (let index = 0; index < 12; index++) names.set(looseName(format.format(Date.UTC(2000, index))), index + 1);
    }
  }
  return names;
}
