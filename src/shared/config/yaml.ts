import { isAlias, isMap, isNode, isScalar, isSeq, LineCounter, parseDocument, type YAMLError } from 'yaml';
import { type Place, refuseAt, Setting } from './setting.js';

/** Aliases can multiply a small file, or hold themselves. */
const MOST_SETTINGS = 1_000_000;
const DEEPEST = 32;

const FIXES: Partial<Record<YAMLError['code'], string>> = {
  MULTIPLE_DOCS: 'Keep the whole configuration in one document, without a second "---".',
  TAB_AS_INDENT: 'Indent with spaces.',
};
const USUAL_FIX = 'Check the indentation and the brackets, and quote text that has punctuation.';

/** Numbers and booleans are read as they were written, so that `01234` and `0.10000000000000000001` keep their digits. */
export function readYaml(text: string, file: string): Setting {
  const lineCounter = new LineCounter();
  const document = parseDocument(text, { lineCounter, prettyErrors: false, uniqueKeys: false });
  const [error] = [...document.errors, ...document.warnings];
  if (error) {
    const place = { file, line: lineCounter.linePos(error.pos[0]).line, path: [] };
    const cause = error.code === 'MULTIPLE_DOCS' ? 'there are several documents' : error.message.split('\n')[0];
    refuseAt(place, `this is not valid YAML: ${cause}. ${FIXES[error.code] ?? USUAL_FIX}`);
  }

  const below = (parent: Place, step: string | number, node: unknown): Place => ({
    file,
    line: isNode(node) && node.range ? lineCounter.linePos(node.range[0]).line : parent.line,
    path: [...parent.path, step],
  });

  let settings = 0;
  const read = (node: unknown, place: Place, depth: number): Setting => {
    if (++settings > MOST_SETTINGS || depth > DEEPEST) {
      refuseAt({ ...place, path: [] }, 'the aliases here expand too far. Write the values out.');
    }
    if (isAlias(node)) {
      const fix = `Mark an earlier value with &${node.source}, or quote text that begins with "*".`;
      return read(node.resolve(document) ?? refuseAt(place, `*${node.source} refers to nothing. ${fix}`), place, depth);
    }
    if (isSeq(node)) {
      return new Setting(
        place,
        node.items.map((item, index) => read(item, below(place, index, item), depth + 1)),
      );
    }
    if (!isMap(node)) return new Setting(place, { scalar: isScalar(node) && node.value !== null ? node.source : null });

    const entries = new Map<string, Setting>();
    const written = new Set<string>();
    for (const { key, value } of node.items) {
      if (!isScalar(key)) refuseAt(place, 'has a key that is not text. Put the key in quotes.');
      const name = key.source ?? '';
      const keyPlace = below(place, name, key);
      if (written.has(name)) refuseAt(keyPlace, 'is given twice. Remove or rename one of them.');
      written.add(name);
      if (name !== '<<' || key.type !== 'PLAIN') entries.set(name, read(value, keyPlace, depth + 1));
      else merge(entries, read(value, place, depth + 1));
    }
    return new Setting(place, entries);
  };
  return read(document.contents, { file, line: 1, path: [] }, 0);
}

/** YAML's `<<`: takes the entries that are not there yet. */
function merge(entries: Map<string, Setting>, sources: Setting): void {
  for (const source of sources.items()) {
    if (source.entries().length === 0) source.refuse('"<<" takes a mapping, as in "<<: *defaults".');
    for (const [name, setting] of source.entries()) if (!entries.has(name)) entries.set(name, setting);
  }
}
