import type { JSX } from 'preact';

const STROKES = {
  overview: 'M4 4h7v9H4zM15 4h5v5h-5zM15 13h5v7h-5zM4 17h7v3H4z',
  pipeline: 'M3 12h4l3-7 4 14 3-7h4',
  bar: 'M4 6h16M4 12h11M4 18h6',
  line: 'M3 17l5-6 4 4 4-8 5 4',
  trending: 'M3 17l6-6 4 4 8-8M15 7h6v6',
  candles: 'M7 4v4M7 17v3M5 8h4v9H5zM17 3v3M17 13v5M15 6h4v7h-4z',
  map: 'M3 6l6-2 6 2 6-2v14l-6 2-6-2-6 2zM9 4v14M15 6v14',
  places: 'M12 21c-4-4.5-7-7.5-7-11a7 7 0 0 1 14 0c0 3.5-3 6.5-7 11zM12 8a2 2 0 1 0 0 4 2 2 0 0 0 0-4z',
  download: 'M12 4v11M7 11l5 5 5-5M5 20h14',
  recompute: 'M20 12a8 8 0 1 1-2.5-5.8M20 3v5h-5',
  light:
    'M12 8a4 4 0 1 0 0 8 4 4 0 0 0 0-8zM12 2v2M12 20v2M2 12h2M20 12h2M5 5l1.5 1.5M17.5 17.5L19 19M5 19l1.5-1.5M17.5 6.5L19 5',
  dark: 'M20 14.5A8.5 8.5 0 0 1 9.5 4 8.5 8.5 0 1 0 20 14.5z',
  api: 'M8 7l-5 5 5 5M16 7l5 5-5 5',
  down: 'M6 9l6 6 6-6',
  next: 'M9 6l6 6-6 6',
  warning: 'M12 4l9 16H3zM12 10v4M12 17v.1',
  lock: 'M5 11h14v9H5zM8 11V8a4 4 0 0 1 8 0v3',
};

export type IconName = keyof typeof STROKES;

export function Icon({ name }: { name: IconName }): JSX.Element {
  return (
    <svg class="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={STROKES[name]} />
    </svg>
  );
}

export function Logo(): JSX.Element {
  return <span class="logo" aria-hidden="true" />;
}
