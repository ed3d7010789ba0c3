import { NO_BYTES } from './bytes.js';

// Random, so that no input can be made to collide. It affects no result.
const SEED = (Math.random() * 2 ** 30) | 0;

export function mixHash(hash: number, part: number): number {
  const mixed = Math.imul(hash ^ part, 0x2c1b3c6d);
  return mixed ^ (mixed >>> 15);
}

export function hashOfText(text: string): number {
  let hash = SEED;
  for (let at = 0; at < text.length; at++) hash = mixHash(hash, text.charCodeAt(at));
  return hash & 0x3fffffff;
}

function hashOf(bytes: Buffer, start: number, end: number): number {
  let hash = SEED;
  for (let at = start; at < end; at++) hash = Math.imul(hash ^ bytes[at]!, 0x01000193);
  return (hash ^ (hash >>> 15)) & 0x3fffffff;
}

interface Link<T> {
  readonly hash: number;
  /** Where its key lies among the map's keys. */
  readonly start: number;
  readonly length: number;
  readonly value: T;
  next: Link<T> | null;
}

/** A map whose keys are ranges of bytes, so that a look-up makes no string. */
export class ByteMap<T> {
  size = 0;
  private keys: Buffer = NO_BYTES;
  private keyBytes = 0;
  private buckets: (Link<T> | null)[] = emptyBuckets(16);

  get(bytes: Buffer, start: number, end: number): T | undefined {
    const hash = hashOf(bytes, start, end);
    const { keys, buckets } = this;
    for (let link = buckets[hash & (buckets.length - 1)] as Link<T> | null; link !== null; link = link.next) {
      if (link.hash !== hash || link.length !== end - start) continue;
      let at = start;
      for (let key = link.start; at < end && bytes[at] === keys[key]; key++) at++;
      if (at === end) return link.value;
    }
    return undefined;
  }

  /** The key must be new. */
  add(bytes: Buffer, start: number, end: number, value: T): void {
    const length = end - start;
    if (this.keyBytes + length > this.keys.length) this.keys = Buffer.concat([this.keys], 2 * (this.keyBytes + length));
    const link: Link<T> = { hash: hashOf(bytes, start, end), start: this.keyBytes, length, value, next: null };
    for (let at = start; at < end; at++) this.keys[this.keyBytes++] = bytes[at]!;
    this.buckets = linkInto(this.buckets, link, ++this.size);
  }
}

export function emptyBuckets<T>(count: number): (T | null)[] {
  const buckets: (T | null)[] = [];
  while (buckets.length < count) buckets.push(null);
  return buckets;
}

/** Adds to a chained hash table that then holds `size` links, and gives its buckets, which may be new and larger. */
export function linkInto<T extends { readonly hash: number; next: T | null }>(
  buckets: (T | null)[],
  added: T,
  size: number,
): (T | null)[] {
  const target = 2 * size > buckets.length ? emptyBuckets<T>(4 * buckets.length) : buckets;
  const insert = (link: T): void => {
    const index = link.hash & (target.length - 1);
    link.next = target[index]!;
    target[index] = link;
  };
  if (target !== buckets) {
    for (let link of buckets) {
      while (link !== null) {
        const { next } = link;
        insert(link);
        link = next;
      }
    }
  }
  insert(added);
  return target;
}
