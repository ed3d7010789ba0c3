/** So that objects used as maps, with new keys for ever, cannot fill memory. */
const MOST_KEYS = 2000;

/** A key at one place in the objects. */
export class JsonKey {
  column = -1;
  readonly children = new Map<string, JsonKey>();
  /** The last object's keys in order, as spelled: the next one nearly always has the same. */
  readonly expected: { spelling: Buffer; key: JsonKey | null }[] = [];

  constructor(readonly path: string[]) {}
}

/** Gives the values in JSON objects their columns, by path. */
export class JsonColumns {
  readonly root = new JsonKey([]);
  readonly paths: string[][] = [];
  private readonly fixed: boolean;
  private keys = 0;

  /** Without `paths`, each new path that is met becomes the next column. */
  constructor(paths?: readonly string[][]) {
    for (const path of paths ?? []) {
      const key = path.reduce((parent, name) => parent.children.get(name) ?? this.add(parent, name), this.root);
      key.column = this.paths.push(path) - 1;
    }
    this.fixed = paths !== undefined;
  }

  /** The key spelled `bytes[start, end)`, quotes included, or null if nothing under it is wanted. */
  keyAt(parent: JsonKey, ordinal: number, bytes: Buffer, start: number, end: number): JsonKey | null {
    const expected = parent.expected[ordinal];
    if (expected?.spelling.length === end - start) {
      const { spelling } = expected;
      let at = start;
      while (at < end && bytes[at] === spelling[at - start]) at++;
      if (at === end) return expected.key;
    }
    const name = JSON.parse(bytes.toString('utf8', start, end)) as string;
    const key = parent.children.get(name) ?? (this.fixed || this.keys >= MOST_KEYS ? null : this.add(parent, name));
    if (ordinal < MOST_KEYS) parent.expected[ordinal] = { spelling: Buffer.from(bytes.subarray(start, end)), key };
    return key;
  }

  /** The column for a value that is not an object, or -1. */
  columnOf(key: JsonKey): number {
    if (key.column < 0 && !this.fixed) key.column = this.paths.push(key.path) - 1;
    return key.column;
  }

  private add(parent: JsonKey, name: string): JsonKey {
    const key = new JsonKey([...parent.path, name]);
    parent.children.set(name, key);
    this.keys++;
    return key;
  }
}
