import type { ComponentChildren, JSX } from 'preact';
import { useEffect } from 'preact/hooks';

interface PageHeaderProps {
  title: string;
  summary: string;
  children?: ComponentChildren;
}

export function PageHeader({ title, summary, children }: PageHeaderProps): JSX.Element {
  useEffect(() => {
    document.title = `${title} · Seamline`;
  }, [title]);
  return (
    <header class="page-header">
      <div class="grow">
        <h1>{title}</h1>
        <p class="muted">{summary}</p>
      </div>
      {children}
    </header>
  );
}
