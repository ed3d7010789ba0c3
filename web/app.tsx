import type { JSX } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import type { ViewDescription } from '../src/shared/api.js';
import { request } from './data/http.js';
import { route, viewPath, type Route } from './data/route.js';
import { link, refreshServer, status, views } from './data/server.js';
import { useStore } from './data/store.js';
import { Overview } from './pages/overview.js';
import { PipelinePage } from './pages/pipeline/pipeline-page.js';
import { ViewPage } from './pages/view/view-page.js';
import { Boundary, Notice, Placeholder } from './parts/notice.js';
import { Sidebar } from './parts/sidebar.js';
import { TokenForm } from './parts/token-form.js';

export function App(): JSX.Element {
  const current = useStore(route);
  const described = useStore(views);
  const locked = useStore(link).state === 'locked';
  const main = useRef<HTMLElement>(null);
  useEffect(() => void scrollTo({ top: 0 }), [current.path]);
  return (
    <>
      <button class="skip" onClick={() => main.current?.focus()}>
        Skip to the content
      </button>
      <Sidebar views={locked ? [] : (described ?? [])} path={current.path} />
      <main ref={main} tabIndex={-1}>
        <ServerNotice />
        {locked ? (
          <div class="card gate">
            <TokenForm
              access="read"
              attempt={(candidate) => request('views', {}, candidate)}
              onAccepted={refreshServer}
            />
          </div>
        ) : (
          <Boundary key={current.path}>
            {described ? pageAt(current, described) : <Placeholder title="Connecting…" />}
          </Boundary>
        )}
      </main>
    </>
  );
}

function pageAt({ path, parameters }: Route, described: ViewDescription[]): JSX.Element {
  if (path === '/') return <Overview views={described} />;
  if (path === '/pipeline') return <PipelinePage />;
  const view = described.find(({ name }) => viewPath(name) === path);
  if (view) return <ViewPage key={view.fingerprint} view={view} parameters={parameters} />;
  return (
    <Placeholder title="There is no such page">
      The view may have been renamed or removed. <a href="#/">Go to the overview</a>
    </Placeholder>
  );
}

function ServerNotice(): JSX.Element | null {
  const { state, cause } = useStore(link);
  const latest = useStore(status);
  if (state === 'reconnecting') {
    return (
      <Notice tone="warn" title="Reconnecting.">
        {cause} {latest && 'These are the last values received.'}
      </Notice>
    );
  }
  if (state !== 'live' || latest?.ready !== false) return null;
  // One cause often gives a problem for every partition.
  const [first, ...others] = latest.problems;
  return (
    <Notice tone="warn" title="The server is not ready.">
      {first} {others.length > 0 && <a href="#/pipeline">The pipeline page has {others.length} more.</a>}
    </Notice>
  );
}
