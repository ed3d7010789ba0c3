import type { JSX } from 'preact';
import { figure } from '../data/format.js';
import type { Shares } from '../data/shares.js';

interface SeamBarProps {
  /** The batch layer's part, from 0 to 1. Null draws one plain bar. */
  batchPart: number | null;
  /** Of the room that there is, from 0 to 1. */
  length?: number;
}

/** A total as its batch share and its speed share, with the seam between them. */
export function SeamBar({ batchPart, length = 1 }: SeamBarProps): JSX.Element {
  const speedPart = 1 - (batchPart ?? 1);
  return (
    <span class="seam" aria-hidden="true">
      <span class={batchPart === null ? 'seam-total plain' : 'seam-total'} style={{ width: `${length * 100}%` }}>
        <span class="seam-speed" style={{ width: speedPart > 0 ? `max(3px, ${speedPart * 100}%)` : 0 }} />
      </span>
    </span>
  );
}

/** Without shares it is a legend. */
export function SeamKey({ shares }: { shares?: Shares }): JSX.Element {
  const amount = (layer: 'batch' | 'speed'): JSX.Element | undefined =>
    shares && <b>{figure(shares[layer] ?? (shares.batchPart === null ? null : 0))}</b>;
  return (
    <span class="keys">
      <span class="key batch">batch {amount('batch')}</span> <span class="key speed">speed {amount('speed')}</span>
    </span>
  );
}
