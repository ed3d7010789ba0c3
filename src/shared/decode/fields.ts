import type { FieldDefinition } from '../definitions.js';
import { SeamlineError } from '../errors.js';
import { type Derivation, Mapping, Product, Words } from './derive.js';
import type { PlainField } from './format.js';
import { Slot } from './slot.js';

/** The slots of a stream's fields, and how each is filled. */
export class Fields {
  readonly plain: PlainField[] = [];
  /** Those that are run once for a record, in order. */
  readonly derivations: Derivation[] = [];
  readonly words: Words[] = [];
  private readonly slots = new Map<string, Slot>();
  private readonly wordsBySlot = new Map<Slot, Words>();

  constructor(definitions: readonly FieldDefinition[]) {
    for (const definition of definitions) this.slots.set(definition.name, this.define(definition));
  }

  slot(name: string): Slot {
    const slot = this.slots.get(name);
    if (slot === undefined) throw new SeamlineError('invalid_config', `The stream has no field named ${name}.`);
    return slot;
  }

  /** The words that a field takes its values from, if it has more than one value to a record. */
  wordsBehind(name: string): Words | undefined {
    return this.wordsBySlot.get(this.slot(name));
  }

  private define(field: FieldDefinition): Slot {
    const slot = new Slot(field.name, field.type);
    if (field.kind === 'plain') {
      this.plain.push({ slot, path: field.path });
    } else if (field.kind === 'product') {
      const factors = field.factors.map((name) => this.slot(name));
      this.derivations.push(new Product(slot, factors));
    } else if (field.kind === 'words') {
      const words = new Words(slot, this.slot(field.from));
      this.words.push(words);
      this.wordsBySlot.set(slot, words);
    } else {
      if (field.map === null) return this.slot(field.from);
      const words = this.wordsBehind(field.from);
      if (words) this.wordsBySlot.set(slot, words);
      (words?.dependents ?? this.derivations).push(new Mapping(slot, this.slot(field.from), field.map));
    }
    return slot;
  }
}
