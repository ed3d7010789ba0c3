import type { ComponentChildren, JSX } from 'preact';
import { useErrorBoundary } from 'preact/hooks';
import { Icon } from './icon.js';

export type Tone = 'good' | 'busy' | 'warn' | 'bad' | 'plain';

export function Badge({
  tone,
  title,
  children,
}: {
  tone: Tone;
  title?: string;
  children: ComponentChildren;
}): JSX.Element {
  return (
    <span class={`badge ${tone}`} title={title}>
      {children}
    </span>
  );
}

interface MessageProps {
  title: string;
  children?: ComponentChildren;
}

export function Notice({ tone, title, children }: MessageProps & { tone: Tone }): JSX.Element {
  return (
    <div class={`notice ${tone}`} role="status">
      <Icon name={tone === 'busy' ? 'recompute' : 'warning'} />
      <div>
        <strong>{title}</strong> {children}
      </div>
    </div>
  );
}

/** Stands where content would be. */
export function Placeholder({ title, children }: MessageProps): JSX.Element {
  return (
    <div class="placeholder">
      <strong>{title}</strong>
      {children && <p>{children}</p>}
    </div>
  );
}

/** Keeps one part's failure from blanking the page. */
export function Boundary({ children }: { children: ComponentChildren }): JSX.Element {
  const [error] = useErrorBoundary(reportError);
  if (!error) return <>{children}</>;
  return (
    <Placeholder title="This could not be drawn">
      <button onClick={() => location.reload()}>Reload the page</button>
    </Placeholder>
  );
}
