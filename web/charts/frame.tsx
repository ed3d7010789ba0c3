import type { ComponentChildren, JSX } from 'preact';
import type { Answer } from '../../src/shared/api.js';
import type { Selection } from '../data/selection.js';
import type { Live } from '../data/subscribe.js';
import { LiveBadge, NoRows } from '../parts/standing.js';

interface FrameProps {
  live: Live;
  selection: Selection;
  /** Called only when there are rows. */
  draw(answer: Answer): { caption: ComponentChildren; legend?: ComponentChildren; figure: ComponentChildren };
}

/** What every chart has around it: a caption, a legend, and the state of its answer. */
export function Frame({ live, selection, draw }: FrameProps): JSX.Element {
  const drawn = live.answer?.rows.length ? draw(live.answer) : null;
  return (
    <figure class="chart" data-state={live.state}>
      <figcaption>
        <span class="caption">{drawn?.caption}</span>
        {drawn?.legend}
        <LiveBadge live={live} />
      </figcaption>
      <div class="chart-body">{drawn ? drawn.figure : <NoRows live={live} selection={selection} />}</div>
    </figure>
  );
}
