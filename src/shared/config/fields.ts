import { canonicalValue } from '../decode/index.js';
import type { FieldDefinition, FieldType, Format } from '../definitions.js';
import { fieldSchema, valueSchema } from './schema.js';
import { onlyOneOf, refuseStray } from './rules.js';
import type { Setting } from './setting.js';

export const NUMERIC: readonly FieldType[] = ['integer', 'decimal'];

/** Finds the field that a setting names. */
export type FieldFinder = (name: Setting) => FieldDefinition;

export function finderOf(stream: string, fields: FieldDefinition[]): FieldFinder {
  const byName = new Map(fields.map((field) => [field.name, field]));
  return (name) => name.pick(`a field of the stream ${stream}`, byName);
}

export function typed(name: Setting, field: FieldDefinition, types: readonly FieldType[]): FieldDefinition {
  if (types.includes(field.type)) return field;
  const wanted = types.join(' or ');
  return name.refuse(
    `${JSON.stringify(field.name)} is ${field.type}, and this needs ${wanted}. Change its type, or name another field.`,
  );
}

export function single(name: Setting, field: FieldDefinition): FieldDefinition {
  if (field.kind !== 'words') return field;
  return name.refuse(
    `${JSON.stringify(field.name)} has a value for each word, and this needs one. Name another field.`,
  );
}

/** `text` as the fold writes it for this field. */
export function canonicalFor(field: FieldDefinition, text: string, setting: Setting): string | null {
  const value = canonicalValue(field.type, text);
  if (value !== undefined) return value;
  return setting.refuse(
    `${JSON.stringify(text)} is not of type ${field.type}, as ${JSON.stringify(field.name)} is. Correct the value or the type.`,
  );
}

/** The plain fields in the order written, then the derived ones, each after those that it reads. */
export function readFields(stream: string, setting: Setting, format: Format): FieldDefinition[] {
  const written = new Map(setting.entries());
  if (written.size === 0) setting.refuse('is empty. Name at least one field, as in {city: text}.');
  const done = new Map<string, FieldDefinition>();
  const begun = new Set<string>();

  const define = (name: string, field: Setting): FieldDefinition => {
    if (name === '') field.refuse('has no name. Give it one.');
    if (!done.has(name)) {
      if (begun.has(name)) field.refuse('is derived from itself. Derive it from a field that the record has.');
      begun.add(name);
      done.set(name, readField(name, field, format, find));
    }
    return done.get(name)!;
  };
  const find: FieldFinder = (name) =>
    single(name, define(name.text(), name.pick(`a field of the stream ${stream}`, written)));

  const plain = [...written].map(([name, field]) => define(name, field)).filter(({ kind }) => kind === 'plain');
  return [...plain, ...[...done.values()].filter(({ kind }) => kind !== 'plain')];
}

function readField(name: string, setting: Setting, format: Format, find: FieldFinder): FieldDefinition {
  const field = setting.read(fieldSchema);
  if (typeof field === 'string') return { kind: 'plain', name, type: field, path: [name] };
  const kind = onlyOneOf(setting, ['type', 'from', 'product', 'words']);
  refuseStray(setting, kind, { path: 'type', map: 'from' });
  const source = setting.at(kind);

  if (kind === 'type') {
    const path = typeof field.path === 'string' ? field.path.split('.') : (field.path ?? [name]);
    if (field.path !== undefined && format.kind === 'csv') {
      setting.at('path').refuse('is not for CSV, whose columns go by the order of the fields. Remove it.');
    }
    if (path.length === 0 || path.includes(''))
      setting.at('path').refuse('has an empty step. Write it as in user.name.');
    return { kind: 'plain', name, type: field.type!, path };
  }
  if (kind === 'words') return { kind, name, type: 'text', from: typed(source, find(source), ['text']).name };
  if (kind === 'product') {
    const factors = source.items().map((factor) => typed(factor, find(factor), NUMERIC).name);
    if (factors.length < 2) source.refuse('needs at least two fields, as in [price, quantity].');
    return { kind, name, type: 'decimal', factors };
  }
  const from = find(source);
  const map = field.map ? readMap(setting.at('map'), from) : null;
  return { kind: 'copy', name, type: map ? 'text' : from.type, from: from.name, map };
}

function readMap(setting: Setting, from: FieldDefinition): [string, string][] {
  const map = new Map<string, string>();
  for (const [written, to] of setting.entries()) {
    const key =
      canonicalFor(from, written, to) ?? to.refuse('is empty, and an empty value always stays null. Remove it.');
    if (map.has(key)) to.refuse(`is the same ${from.type} as an earlier key. Remove one of them.`);
    map.set(key, to.read(valueSchema) ?? '');
  }
  if (map.size === 0) setting.refuse('is empty, so every value would become null. List some, as in {"1": SELL}.');
  return [...map].filter(([, to]) => to !== '').sort(([left], [right]) => (left < right ? -1 : 1));
}
