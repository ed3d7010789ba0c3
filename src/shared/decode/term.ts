import { HASH_SEED, mixHash } from './byte-map.js';

/** A field's canonical text, made once for all the records that repeat it. Equal texts have equal hashes. */
export class Term {
  readonly hash: number;

  constructor(readonly text: string | null) {
    let hash = HASH_SEED;
    if (text !== null) for (let at = 0; at < text.length; at++) hash = mixHash(hash, text.charCodeAt(at));
    this.hash = hash & 0x3fffffff;
  }
}

export const NULL_TERM: Term = new Term(null);
