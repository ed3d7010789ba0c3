import { foldWord, wordsOf } from '../decode/words.js';
import type { Condition, FieldDefinition } from '../definitions.js';
import { suggest } from '../suggest.js';
import { canonicalFor, type FieldFinder } from './fields.js';
import { conditionSchema, valueSchema } from './schema.js';
import type { Setting } from './setting.js';

/** Sorted and canonical, so that rewording a filter keeps the view's fingerprint. */
export function readWhere(setting: Setting, find: FieldFinder): Condition[] {
  const conditions = setting.entries().map(([name, entry]): Condition => {
    entry.read(conditionSchema);
    const field = find(entry.holding(name));
    const values = new Set(entry.items().map((item) => readValue(item, field)));
    return { field: name, values: [...values].sort((left, right) => ((left ?? '') < (right ?? '') ? -1 : 1)) };
  });
  return conditions.sort((left, right) => (left.field < right.field ? -1 : 1));
}

function readValue(setting: Setting, field: FieldDefinition): string | null {
  const text = setting.read(valueSchema) ?? '';
  if (field.kind === 'words') return readWord(setting, text);
  const value = canonicalFor(field, text, setting);
  const possible = field.kind === 'copy' && field.map && new Set(field.map.map(([, to]) => to));
  if (value === null || !possible || possible.has(value)) return value;
  return setting.refuse(
    `the map of ${JSON.stringify(field.name)} never gives ${JSON.stringify(value)}. ${suggest(value, possible)}`,
  );
}

function readWord(setting: Setting, text: string): string {
  const words = wordsOf(text);
  const quoted = JSON.stringify(text);
  if (words.length === 0)
    setting.refuse(`${quoted} has no word in it. List whole words; an unquoted "#" begins a comment.`);
  if (words.length > 1)
    setting.refuse(`${quoted} is ${words.length} words, so it would never match. List each by itself.`);
  const word = words[0]!;
  if (word === foldWord(text.replace(/^[#@$]/, ''))) return word;
  return setting.refuse(
    `${quoted} would count every ${JSON.stringify(word)}, as punctuation is no part of a word. Remove it.`,
  );
}
