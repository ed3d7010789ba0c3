// Checks that several parts of a configuration share.
import type { Setting } from './setting.js';

/** Streams, views and sinks lend their names to topics, store keys and URLs. */
export function namedEntries(setting: Setting): [string, Setting][] {
  for (const [name, entry] of setting.entries()) {
    if (/^[A-Za-z0-9][\w.-]{0,99}$/.test(name)) continue;
    entry.refuse(
      'needs another name: up to 100 letters, digits, dots, dashes and underscores, beginning with a letter or digit.',
    );
  }
  return setting.entries();
}

/** Which of these keys the mapping has. */
export function onlyOneOf<const Key extends string>(setting: Setting, keys: readonly Key[]): Key {
  const written = new Map(setting.entries());
  const [first, second] = keys.filter((key) => written.has(key));
  if (first === undefined) return setting.refuse(`needs one of: ${keys.join(', ')}.`);
  if (second !== undefined) setting.at(second).refuse(`cannot go with ${first}. Keep one of them.`);
  return first;
}

/** `owners` has, for each key that only goes with another, that other key. */
export function refuseStray(setting: Setting, kind: string, owners: Record<string, string>): void {
  for (const [key, stray] of setting.entries()) {
    if (!Object.hasOwn(owners, key) || owners[key] === kind) continue;
    stray.refuse(`goes with ${owners[key]}, not with ${kind}. Remove it.`);
  }
}

export function distinctItems(list: Setting): Setting[] {
  const seen = new Set<string>();
  for (const item of list.items()) {
    if (seen.has(item.text())) item.refuse(`${JSON.stringify(item.text())} is listed twice. Remove one.`);
    seen.add(item.text());
  }
  return list.items();
}
