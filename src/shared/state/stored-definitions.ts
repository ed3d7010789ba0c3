import type { Definitions, StreamDefinition, ViewDefinition } from '../definitions.js';
import { SeamlineError } from '../errors.js';
import { digestOf, viewsOf } from '../fingerprint.js';
import type { Ports } from '../ports/backend.js';
import type { Catalog } from '../services.js';
import { Document } from './document.js';
import type { Watched } from './watched.js';

export interface StoredDefinitions {
  revision: number;
  digest: string;
  definitions: Definitions;
  /** The views that the last edit of a view replaced. Until a first run publishes, no generation remembers them. */
  superseded: ViewDefinition[];
}

export function definitionsDocument(ports: Pick<Ports, 'registers' | 'hints'>): Document<StoredDefinitions> {
  return new Document(ports, 'definitions', 1);
}

const allViews = (definitions: Definitions): ViewDefinition[] =>
  definitions.streams.flatMap((stream) => viewsOf(definitions, stream));

/** The last submission wins. */
export function withSubmitted(now: StoredDefinitions | null, definitions: Definitions): StoredDefinitions | undefined {
  const digest = digestOf(definitions);
  if (now === null) return { revision: 1, digest, definitions, superseded: [] };
  if (now.digest === digest) return undefined;
  const wanted = new Map(allViews(definitions).map((view) => [view.name, view.fingerprint]));
  const replaced = allViews(now.definitions).filter(
    (view) => wanted.has(view.name) && wanted.get(view.name) !== view.fingerprint,
  );
  const superseded = replaced.length > 0 ? replaced : now.superseded;
  return { revision: now.revision + 1, digest, definitions, superseded };
}

export class StoredCatalog implements Catalog {
  constructor(
    private readonly watched: Watched<StoredDefinitions>,
    private last: StoredDefinitions,
  ) {}

  /** The last that were seen, should the store lose them. */
  stored(): StoredDefinitions {
    this.last = this.watched.value ?? this.last;
    return this.last;
  }

  definitions(): Definitions {
    return this.stored().definitions;
  }

  stream(name: string): StreamDefinition {
    const { streams } = this.definitions();
    const stream = streams.find((candidate) => candidate.name === name);
    if (stream !== undefined) return stream;
    const known = streams.map((candidate) => candidate.name).join(', ');
    throw new SeamlineError(
      'not_found',
      `There is no stream named ${JSON.stringify(name)}. The streams are: ${known}.`,
    );
  }

  /** Its view of rejects included. A stream that was removed has none. */
  viewsOf(name: string): ViewDefinition[] {
    const stream = this.definitions().streams.find((candidate) => candidate.name === name);
    return stream === undefined ? [] : viewsOf(this.definitions(), stream);
  }

  onChange(listener: () => void): () => void {
    return this.watched.changes.add(listener);
  }
}
