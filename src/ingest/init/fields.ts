import type { FieldType } from '../../shared/definitions.js';
import { numberedName } from '../records/mapping.js';
import { looseName } from '../rows/names.js';
import type { Profile } from './profile.js';
import type { Survey } from './survey.js';

export interface InferredField {
  name: string;
  type: FieldType;
  /** Where it is in a JSON record, unless that is its name. */
  path: string[] | null;
  profile: Profile;
}

/** Names the fields so that they are easy to type, and so that a replay finds their columns again. */
export function inferFields({ profiles, paths }: Survey): InferredField[] {
  const taken = new Set<string>();
  const usable = profiles.filter(({ place }) => !paths?.[place.column]!.includes(''));
  return usable.map((profile) => {
    const { column } = profile.place;
    const plain = profile.name.replaceAll(/[^\p{L}\p{M}\p{N}_-]+/gu, '_').replaceAll(/^[_-]+|[_-]+$/g, '');
    const loose = looseName(plain);
    const hasTwin = profiles.some((other) => other !== profile && looseName(other.name) === loose);
    // Among columns whose names differ only in punctuation, the first keeps its exact name and the others get numbers.
    let name = hasTwin && !paths ? profile.name : plain;
    if (loose === '' || taken.has(hasTwin && !paths ? loose : name)) name = numberedName(column);
    taken.add(hasTwin && !paths ? loose : name);
    const path = paths?.[column];
    return { name, type: profile.type, path: path && (path.length > 1 || path[0] !== name) ? path : null, profile };
  });
}
