import { ByteMap } from './byte-map.js';
import type { PlainField } from './format.js';
import type { Slot } from './slot.js';
import { bytesOfText } from './utf8.js';

const INDEX = /^(?:0|[1-9]\d*)$/;
const PLAIN_KEY = /^[ !#-[\]-~]*$/;

const START = 0;
/** No field wants a key that starts like this. */
const UNWANTED = 1;
/** The key has an escape or a byte that is not printable ASCII, so `members` must be asked. */
const NOT_PLAIN = 2;

const FROM_ANY_STATE = Array.from({ length: 0x100 }, (_, byte) =>
  PLAIN_KEY.test(String.fromCharCode(byte)) ? UNWANTED : NOT_PLAIN,
);
const FROM_NOT_PLAIN = FROM_ANY_STATE.map(() => NOT_PLAIN);

/** A place in a JSON record that some field's path leads to or through. */
export class PathNode {
  /** The fields whose paths end here. */
  readonly slots: Slot[] = [];
  /** The fields whose paths go on. */
  readonly below: Slot[] = [];
  readonly members: ByteMap<PathNode> = new ByteMap();
  readonly items: Map<number, PathNode> = new Map();
  /**
   * An automaton that knows a plain key in the one pass that finds its end, whatever the order of the keys.
   * From state 0, the next state is `steps[state * 256 + byte]`.
   */
  readonly steps: Uint32Array;
  /** By the state at the end of a key: its member, or null if the key is not plain. */
  readonly memberAt: (PathNode | null)[];

  /** `depth` steps of each field's path lead here. */
  constructor(fields: readonly PlainField[], depth: number = 0) {
    const byName = new Map<string, PlainField[]>();
    for (const field of fields) {
      const name = field.path[depth];
      (name === undefined ? this.slots : this.below).push(field.slot);
      if (name !== undefined) byName.set(name, [...(byName.get(name) ?? []), field]);
    }
    const unwanted = fields.length === 0 ? this : UNWANTED_NODE;
    const rows = [[...FROM_ANY_STATE], FROM_ANY_STATE, FROM_NOT_PLAIN];
    this.memberAt = [unwanted, unwanted, null];
    for (const [name, sharing] of byName) {
      const member = new PathNode(sharing, depth + 1);
      const key = bytesOfText(name);
      this.members.add(key, 0, key.length, member);
      if (INDEX.test(name)) this.items.set(Number(name), member);
      if (!PLAIN_KEY.test(name)) continue;
      const state = addKey(rows, key);
      while (this.memberAt.length < rows.length) this.memberAt.push(unwanted);
      this.memberAt[state] = member;
    }
    this.steps = new Uint32Array(rows.length * 0x100);
    for (const [state, row] of rows.entries()) this.steps.set(row, state * 0x100);
  }

  found(bytes: Buffer, start: number, end: number): void {
    const { slots } = this;
    for (let index = 0; index < slots.length; index++) slots[index]!.setBytes(bytes, start, end);
  }

  /** Where a key is repeated the last value stands, with nothing left of the first. */
  clearBelow(): void {
    const { below } = this;
    for (let index = 0; index < below.length; index++) below[index]!.clear();
  }
}

/** Stands for every place that no path leads to. */
export const UNWANTED_NODE: PathNode = new PathNode([]);

/** Gives the state that the key ends in. */
function addKey(rows: number[][], key: Buffer): number {
  let state = START;
  for (const byte of key) {
    const row = rows[state]!;
    if (row[byte] === UNWANTED) row[byte] = rows.push([...FROM_ANY_STATE]) - 1;
    state = row[byte]!;
  }
  return state;
}
