import { LIMITS } from '../limits.js';
import { NO_BYTES, Scratch, skipByteOrderMark, skipSpace } from './bytes.js';
import type { FormatReader, Outcome, PlainField, RawRecord } from './format.js';
import { IGNORED, NOT_UTF8, RECORD, reject } from './format.js';
import { PathNode, UNWANTED_NODE } from './json-paths.js';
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

const SPACE = 0x20;
const QUOTE = 0x22;
const COMMA = 0x2c;
const NINE = 0x39;
const COLON = 0x3a;
const OPEN_ARRAY = 0x5b;
const BACKSLASH = 0x5c;
const CLOSE_ARRAY = 0x5d;
const LOWER_N = 0x6e;
const LOWER_T = 0x74;
const OPEN_OBJECT = 0x7b;
const CLOSE_OBJECT = 0x7d;

/**
 * Checks all of a record as strictly as JSON.parse does, but only notes where the fields' values lie, so that a number
 * keeps its digits. Each method takes the place where something starts, and gives the place after it or a failure.
 */
export class JsonReader implements FormatReader {
  private readonly root: PathNode;
  private readonly scratch = new Scratch();

  constructor(fields: readonly PlainField[]) {
    this.root = new PathNode(fields);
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

  private value(data: Buffer, at: number, end: number, node: PathNode, depth: number): number {
    if (at >= end) return MALFORMED;
    node.clearBelow();
    const first = data[at]!;
    if (first === QUOTE) return this.string(data, at + 1, end, node);
    if (first === OPEN_OBJECT || first === OPEN_ARRAY) {
      if (depth === LIMITS.jsonDepth) return TOO_DEEP;
      for (let index = 0; index < node.slots.length; index++) node.slots[index]!.compound = true;
      at = skipSpace(data, at + 1, end);
      if (at < end && data[at] === (first === OPEN_OBJECT ? CLOSE_OBJECT : CLOSE_ARRAY)) return at + 1;
      return first === OPEN_OBJECT
        ? this.members(data, at, end, node, depth + 1)
        : this.items(data, at, end, node, depth + 1);
    }
    if (first === LOWER_N) {
      node.found(NO_BYTES, 0, 0);
      return skipLiteral(data, at, end, 'null');
    }
    const after =
      first <= NINE ? skipNumber(data, at, end) : skipLiteral(data, at, end, first === LOWER_T ? 'true' : 'false');
    node.found(data, at, after);
    return after;
  }

  /** Most of the time goes here, so plain keys, plain strings and numbers are read in place, without a call. */
  private members(data: Buffer, at: number, end: number, parent: PathNode, depth: number): number {
    const { steps, memberAt } = parent;
    for (;;) {
      if (at >= end || data[at] !== QUOTE) return MALFORMED;
      const keyStart = ++at;
      let state = 0;
      for (let byte; at < end && (byte = data[at]!) !== QUOTE; at++) state = steps[(state << 8) | byte]!;
      let node = memberAt[state] as PathNode | null;
      if (node === null) {
        const { scratch } = this;
        const start = scratch.length;
        at = unescapeString(data, keyStart, end, scratch);
        if (at < 0) return at;
        node = parent.members.get(scratch.bytes, start, scratch.length) ?? UNWANTED_NODE;
      }
      if (++at < end && data[at]! <= SPACE) at = skipSpace(data, at, end);
      if (at >= end || data[at] !== COLON) return MALFORMED;
      if (++at < end && data[at]! <= SPACE) at = skipSpace(data, at, end);
      if (at >= end) return MALFORMED;

      const start = at;
      let byte = data[at]!;
      if (byte > NINE || node.below.length > 0) {
        at = this.value(data, start, end, node, depth);
      } else if (byte === QUOTE) {
        while (++at < end && (byte = data[at]!) !== QUOTE && byte >= SPACE && byte < 0x80 && byte !== BACKSLASH);
        if (at < end && byte === QUOTE) node.found(data, start + 1, at++);
        else at = this.string(data, start + 1, end, node);
      } else {
        at = skipNumber(data, start, end);
        node.found(data, start, at);
      }
      if (at < 0) return at;

      if (at < end && data[at]! <= SPACE) at = skipSpace(data, at, end);
      if (at >= end) return MALFORMED;
      if (data[at] !== COMMA) return data[at] === CLOSE_OBJECT ? at + 1 : MALFORMED;
      if (++at < end && data[at]! <= SPACE) at = skipSpace(data, at, end);
    }
  }

  private items(data: Buffer, at: number, end: number, parent: PathNode, depth: number): number {
    for (let index = 0; ; index++) {
      at = this.value(data, at, end, parent.items.get(index) ?? UNWANTED_NODE, depth);
      if (at < 0) return at;
      at = skipSpace(data, at, end);
      if (at === end) return MALFORMED;
      if (data[at] !== COMMA) return data[at] === CLOSE_ARRAY ? at + 1 : MALFORMED;
      at = skipSpace(data, at + 1, end);
    }
  }

  private string(data: Buffer, start: number, end: number, node: PathNode): number {
    let close = skipUnescaped(data, start, end);
    if (close < 0) return close;
    if (data[close] === QUOTE) {
      node.found(data, start, close);
    } else {
      const { scratch } = this;
      const unescaped = scratch.length;
      close = unescapeString(data, start, end, scratch);
      if (close < 0) return close;
      node.found(scratch.bytes, unescaped, scratch.length);
    }
    return close + 1;
  }
}
