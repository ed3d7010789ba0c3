import type { Role } from '../api.js';
import type { Ports } from '../ports/backend.js';
import { Document } from './document.js';

export interface Process {
  id: string;
  roles: Role[];
  seenAt: number;
  /** Of the definitions that it submitted. */
  digest: string;
  problems: string[];
}

/** A process that is silent for three times this long is taken to be gone. */
export const PRESENCE_MS = 15_000;

export function processesDocument(ports: Pick<Ports, 'registers' | 'hints'>): Document<Process[]> {
  return new Document(ports, 'processes', 1);
}

export function livingProcesses(processes: readonly Process[] | null): Process[] {
  return (processes ?? []).filter(({ seenAt }) => Date.now() - seenAt < 3 * PRESENCE_MS);
}
