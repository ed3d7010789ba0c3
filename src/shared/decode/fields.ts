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

  constructor(definitions: readonly FieldDefinition[]) {
    for (const definition of definitions) this.slots.set(definition.name, this.define(definition));
  }

  slot(name: string): Slot {
    const slot = this.slots.get(name);
    if (slot === undefined) throw new SeamlineError('invalid_config', `The stream has no field named ${name}.`);
    return slot;
  }

  /** Undefined unless it is a field of words. */
  wordsNamed(name: string): Words | undefined {
    return this.words.find(({ slot }) => slot.name === name);
  }

  private define(field: FieldDefinition): Slot {
    const slot = new Slot(field.name, field.type);
    if (field.kind === 'plain') {
      this.plain.push({ slot, path: field.path });
    } else if (field.kind === 'product') {
      const factors = field.factors.map((name) => this.slot(name));
      this.derivations.push(new Product(slot, factors));
    } else if (field.kind === 'words') {
      this.words.push(new Words(slot, this.slot(field.from)));
    } else {
      if (field.map === null) return this.slot(field.from);
      this.derivations.push(new Mapping(slot, this.slot(field.from), field.map));
    }
    return slot;
  }
}
