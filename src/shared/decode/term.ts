import { hashOfText } from './byte-map.js';

/** A field's canonical text, made once for all the records that repeat it. Equal texts have equal hashes. */
export class Term {
  readonly hash: number;
  /** Its part of a group's key, once it has been a dimension. */
  key: string | null = null;

  constructor(readonly text: string | null) {
    this.hash = hashOfText(text ?? '');
  }
}

export const NULL_TERM: Term = new Term(null);
