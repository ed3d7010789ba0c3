import { LIMITS } from '../limits.js';
import { COMMA, NO_BYTES, QUOTE, Scratch, skipByteOrderMark, skipSpace } from './bytes.js';
import type { FormatReader, Outcome, PlainField, RawRecord } from './format.js';
import { IGNORED, NOT_UTF8, RECORD, reject } from './format.js';
import { type PathNode, pathTree } from './json-paths.js';
import {
  BAD_UTF8,
  MALFORMED,
  skipLiteral,
  skipNumber,
  skipUnescaped,
  TOO_DEEP,
  unescapeString,
} from './json-tokens.js';

const NOT_JSON = reject('not JSON');
const NOT_AN_OBJECT = reject('not a JSON object');
const NESTED_TOO_DEEP = reject('nested too deeply');

const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const CLOSE_ARRAY = 0x5d;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;
const LOWER_F = 0x66;
const LOWER_N = 0x6e;
const LOWER_T = 0x74;

/**
 * Checks all of a record as strictly as JSON.parse does, but only notes where the fields' values lie, so that a number
 * keeps its digits. Each method takes the place where something starts, and gives the place after it or a failure.
 */
export class JsonReader implements FormatReader {
  private readonly root: PathNode;
  private readonly scratch = new Scratch();
  /** Where the contents of the last string that had escapes start in `scratch`. */
  private unescapedStart = 0;

  constructor(fields: readonly PlainField[]) {
    this.root = pathTree(fields);
  }

  read({ data, valueStart, valueEnd: end }: RawRecord): Outcome {
    const start = skipSpace(data, skipByteOrderMark(data, valueStart, end), end);
    if (start === end) return IGNORED;
    this.scratch.clear();
    this.scratch.reserve(end - start);
    const after = this.value(data, start, end, this.root, 0);
    if (after === BAD_UTF8) return NOT_UTF8;
    if (after === TOO_DEEP) return NESTED_TOO_DEEP;
    if (after < 0 || skipSpace(data, after, end) < end) return NOT_JSON;
    return data[start] === OPEN_OBJECT ? RECORD : NOT_AN_OBJECT;
  }

  private value(data: Buffer, at: number, end: number, node: PathNode | undefined, depth: number): number {
    if (at >= end) return MALFORMED;
    // Where a key is repeated the last value stands, with nothing left of the first.
    if (node !== undefined) for (let index = 0; index < node.below.length; index++) node.below[index]!.clear();
    const first = data[at]!;
    if (first === QUOTE) return this.string(data, at + 1, end, node);
    if (first === OPEN_OBJECT || first === OPEN_ARRAY) return this.compound(data, at, end, node, depth + 1);
    if (first === LOWER_N) {
      found(node, NO_BYTES, 0, 0);
      return skipLiteral(data, at, end, 'null');
    }
    const isBoolean = first === LOWER_T || first === LOWER_F;
    const after = isBoolean
      ? skipLiteral(data, at, end, first === LOWER_T ? 'true' : 'false')
      : skipNumber(data, at, end);
    found(node, data, at, after);
    return after;
  }

  private string(data: Buffer, start: number, end: number, node: PathNode | undefined): number {
    let close = skipUnescaped(data, start, end);
    if (close < 0) return close;
    if (data[close] === QUOTE) {
      found(node, data, start, close);
    } else {
      close = this.unescape(data, start, end);
      if (close < 0) return close;
      found(node, this.scratch.bytes, this.unescapedStart, this.scratch.length);
    }
    return close + 1;
  }

  private unescape(data: Buffer, start: number, end: number): number {
    this.unescapedStart = this.scratch.length;
    return unescapeString(data, start, end, this.scratch);
  }

  private compound(data: Buffer, at: number, end: number, node: PathNode | undefined, depth: number): number {
    if (depth > LIMITS.jsonDepth) return TOO_DEEP;
    if (node !== undefined) for (let index = 0; index < node.slots.length; index++) node.slots[index]!.compound = true;
    const isObject = data[at] === OPEN_OBJECT;
    const closer = isObject ? CLOSE_OBJECT : CLOSE_ARRAY;
    at = skipSpace(data, at + 1, end);
    if (at < end && data[at] === closer) return at + 1;
    for (let index = 0; ; index++) {
      at = isObject
        ? this.member(data, at, end, node, depth)
        : this.value(data, at, end, node?.items.get(index), depth);
      if (at < 0) return at;
      at = skipSpace(data, at, end);
      if (at === end) return MALFORMED;
      if (data[at] !== COMMA) return data[at] === closer ? at + 1 : MALFORMED;
      at = skipSpace(data, at + 1, end);
    }
  }

  private member(data: Buffer, at: number, end: number, parent: PathNode | undefined, depth: number): number {
    if (at === end || data[at] !== QUOTE) return MALFORMED;
    let close = skipUnescaped(data, at + 1, end);
    if (close < 0) return close;
    let node: PathNode | undefined;
    if (data[close] === QUOTE) {
      node = parent?.members.get(data, at + 1, close);
    } else {
      close = this.unescape(data, at + 1, end);
      if (close < 0) return close;
      node = parent?.members.get(this.scratch.bytes, this.unescapedStart, this.scratch.length);
    }
    at = skipSpace(data, close + 1, end);
    if (at === end || data[at] !== COLON) return MALFORMED;
    return this.value(data, skipSpace(data, at + 1, end), end, node, depth);
  }
}

function found(node: PathNode | undefined, bytes: Buffer, start: number, end: number): void {
  if (node === undefined) return;
  for (let index = 0; index < node.slots.length; index++) node.slots[index]!.setBytes(bytes, start, end);
}
