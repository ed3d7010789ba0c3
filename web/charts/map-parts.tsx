import type { ComponentChildren, JSX } from 'preact';
import type { Row } from '../../src/shared/api.js';
import { label } from '../data/format.js';
import { valueIn } from '../data/selection.js';
import { loadAtlas, type Atlas, type MapName } from '../maps/atlas.js';
import { useLoaded } from '../parts/use-loaded.js';

const NAMES_LISTED = 5;

export const useAtlas = (name: MapName): Atlas | undefined => useLoaded(() => loadAtlas(name), name);

interface MapLayoutProps {
  children: ComponentChildren;
  beside: ComponentChildren;
  /** Rows that the map has no place for. They are named, or the map would silently add up to less than the view. */
  strays: Row[];
  by: string;
}

export function MapLayout({ children, beside, strays, by }: MapLayoutProps): JSX.Element {
  const names = strays.slice(0, NAMES_LISTED).map((row) => label(valueIn(row, by)));
  return (
    <div class="map-layout">
      <div class="map">
        {children}
        {strays.length > 0 && (
          <p class="strays">
            Not on this map: {names.join(', ')}
            {strays.length > names.length && ` and ${strays.length - names.length} more`}
          </p>
        )}
      </div>
      {beside}
    </div>
  );
}
