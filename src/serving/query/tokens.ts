import { SeamlineError } from '../../shared/errors.js';
import type { Value } from '../../shared/api.js';
import type { Position } from '../../shared/position.js';

// Callers hold these across requests and upgrades, so each starts with its format.
const FORMAT = 1;

export interface After {
  stream: string;
  position: Position;
}

export interface Cursor {
  /** Of the definition and the order that it belongs to. */
  digest: string;
  /** The next page is never earlier than this. */
  position: Position;
  /** The sort values of the last row given. */
  last: Value[];
}

const encode = (...parts: unknown[]): string => Buffer.from(JSON.stringify([FORMAT, ...parts])).toString('base64url');

function decode(name: string, token: string, length: number): [label: string, position: Position, ...rest: unknown[]] {
  let parts: unknown;
  try {
    parts = JSON.parse(Buffer.from(token, 'base64url').toString());
  } catch {
    throw notOurs(name);
  }
  if (!Array.isArray(parts) || parts.length !== length + 1) throw notOurs(name);
  const [format, label, position, ...rest] = parts as unknown[];
  const isPosition =
    typeof position === 'object' &&
    position !== null &&
    Object.entries(position).every(([id, offset]) => /^\d+(\.\d+)?$/.test(id) && Number.isSafeInteger(offset));
  if (format !== FORMAT || typeof label !== 'string' || !isPosition) throw notOurs(name);
  return [label, position as Position, ...rest];
}

export function notOurs(name: string): SeamlineError {
  return new SeamlineError('invalid_query', `This ${name} is not one that Seamline gave out. Pass it on unchanged.`);
}

export function encodeAfter({ stream, position }: After): string {
  return encode(stream, position);
}

export function decodeAfter(token: string): After {
  const [stream, position] = decode('after', token, 2);
  return { stream, position };
}

export function encodeCursor({ digest, position, last }: Cursor): string {
  return encode(digest, position, last);
}

export function decodeCursor(token: string): Cursor {
  const [digest, position, last] = decode('cursor', token, 3);
  const isValue = (value: unknown): boolean => value === null || ['string', 'number'].includes(typeof value);
  if (!Array.isArray(last) || !last.every(isValue)) throw notOurs('cursor');
  return { digest, position, last: last as Value[] };
}
