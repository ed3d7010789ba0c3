import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ViewDescription } from '../../src/shared/api.js';
import { planOf } from '../charts/plan.js';
import { token } from '../data/http.js';
import { viewPath } from '../data/route.js';
import { link, type Link } from '../data/server.js';
import { useStore } from '../data/store.js';
import { theme, toggleTheme } from '../data/theme.js';
import { Icon, Logo, type IconName } from './icon.js';
import { Badge, type Tone } from './notice.js';

const LINK_STATES: Record<Link['state'], [Tone, string]> = {
  connecting: ['plain', 'Connecting'],
  live: ['good', 'Live'],
  reconnecting: ['warn', 'Reconnecting'],
  locked: ['plain', 'Locked'],
};

function forgetToken(): void {
  token.set(null);
  location.reload();
}

export function Sidebar({ views, path }: { views: ViewDescription[]; path: string }): JSX.Element {
  const [tone, state] = LINK_STATES[useStore(link).state];
  const otherTheme = useStore(theme) === 'dark' ? 'light' : 'dark';
  const hasToken = useStore(token) !== null;
  const nav = useRef<HTMLElement>(null);
  // On a phone the links are one row, wider than the screen.
  useEffect(() => {
    const current = nav.current?.querySelector<HTMLElement>('[aria-current]');
    if (current) nav.current?.scrollTo({ left: current.offsetLeft - current.offsetWidth });
  }, [path, views]);

  const item = (target: string, icon: IconName, name: string): JSX.Element => (
    <a key={target} href={`#${target}`} aria-current={target === path ? 'page' : undefined}>
      <Icon name={icon} /> <span class="clipped">{name}</span>
    </a>
  );
  return (
    <aside class="sidebar">
      <div class="brand">
        <Logo /> Seamline
      </div>
      <nav ref={nav} aria-label="Pages">
        {item('/', 'overview', 'Overview')}
        {item('/pipeline', 'pipeline', 'Pipeline')}
        {[...new Set(views.map(({ stream }) => stream))].map((stream) => (
          <>
            <span class="nav-heading clipped">{stream}</span>
            {views
              .filter((view) => view.stream === stream)
              .map((view) => item(viewPath(view.name), planOf(view).chart.type, view.name))}
          </>
        ))}
      </nav>
      <div class="sidebar-foot">
        <span class="grow" role="status" aria-label="Connection">
          <Badge tone={tone}>{state}</Badge>
        </span>
        {hasToken && (
          <button class="quiet" aria-label="Forget the token" title="Forget the token" onClick={forgetToken}>
            <Icon name="lock" />
          </button>
        )}
        <a class="quiet" href="docs" aria-label="API reference" title="API reference">
          <Icon name="api" />
        </a>
        <button
          class="quiet"
          aria-label={`Use the ${otherTheme} theme`}
          title={`Use the ${otherTheme} theme`}
          onClick={toggleTheme}
        >
          <Icon name={otherTheme} />
        </button>
      </div>
    </aside>
  );
}
