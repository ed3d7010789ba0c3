import { decodeEntries, type Entry } from './cells.js';
import { hasCode, SeamlineError } from './errors.js';
import type { Pages } from './ports/stores.js';
import { unseal } from './seal.js';

export interface Page {
  /** In order of their keys. */
  entries: Entry[];
  bytes: number;
}

/** A `spill` carries a range job's cells to its parent, and is never published. */
export type PageKind = 'view' | 'spill';

export interface PageName {
  generation: number;
  attempt: string;
  kind: PageKind;
}

export function pageId({ generation, attempt, kind }: PageName, sequence: string): string {
  return `${generation}-${attempt}-${kind}-${sequence}`;
}

export function nameOfPage(id: string): PageName {
  const [generation, attempt = '', kind] = id.split('-');
  return { generation: Number(generation), attempt, kind: kind === 'spill' ? 'spill' : 'view' };
}

export class CorruptPage extends SeamlineError {
  constructor(
    readonly id: string,
    message: string,
  ) {
    super('corrupt', message);
  }
}

/** A page that is missing or damaged is a `CorruptPage`, never empty. */
export async function readPage(pages: Pages, stream: string, id: string): Promise<Page> {
  const name = `page ${id} of stream ${stream}`;
  try {
    const sealed = await pages.get(stream, id);
    if (sealed === null) throw new SeamlineError('corrupt', `The ${name} is missing.`);
    const bytes = unseal('page', sealed, name);
    return { entries: decodeEntries(bytes.toString()), bytes: bytes.length };
  } catch (error) {
    throw hasCode(error, 'corrupt') ? new CorruptPage(id, error.message) : error;
  }
}
