import { ByteMap } from './byte-map.js';
import type { PlainField } from './format.js';
import type { Slot } from './slot.js';
import { bytesOfText } from './utf8.js';

const INDEX = /^(?:0|[1-9]\d*)$/;

/** A place in a JSON record that some field's path leads to or through. */
export class PathNode {
  /** The fields whose paths end here. */
  readonly slots: Slot[] = [];
  /** The fields whose paths go on. */
  readonly below: Slot[] = [];
  readonly members: ByteMap<PathNode> = new ByteMap();
  readonly items: Map<number, PathNode> = new Map();

  step(name: string): PathNode {
    const key = bytesOfText(name);
    let node = this.members.get(key, 0, key.length);
    if (node === undefined) {
      node = new PathNode();
      this.members.add(key, 0, key.length, node);
      if (INDEX.test(name)) this.items.set(Number(name), node);
    }
    return node;
  }
}

export function pathTree(fields: readonly PlainField[]): PathNode {
  const root = new PathNode();
  for (const { slot, path } of fields) {
    let node = root;
    for (const name of path) {
      node.below.push(slot);
      node = node.step(name);
    }
    node.slots.push(slot);
  }
  return root;
}
