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
  const header = profiles.map((profile) => profile.name);
  const taken = new Set<string>();
  const usable = profiles.filter(({ place }) => !paths?.[place.column]!.includes(''));
  return usable.map((profile) => {
    const { column } = profile.place;
    const loose = looseName(profile.name);
    // Of columns whose names differ only in case or punctuation, the first keeps its exact name and the rest get numbers.
    const keepsExact = !paths && header.filter((name) => looseName(name) === loose).length > 1;
    const wanted = keepsExact ? profile.name : easyName(profile.name);
    const claim = keepsExact ? loose : wanted;
    const name = loose === '' || taken.has(claim) ? numberedName(column, header) : wanted;
    taken.add(claim);
    const path = paths?.[column];
    return { name, type: profile.type, path: path && (path.length > 1 || path[0] !== name) ? path : null, profile };
  });
}

function easyName(name: string): string {
  return name.replaceAll(/[^\p{L}\p{M}\p{N}_-]+/gu, '_').replaceAll(/^[_-]+|[_-]+$/g, '');
}
