import type { ComponentChildren, JSX } from 'preact';
import { useEffect, useLayoutEffect, useRef, useState } from 'preact/hooks';
import { Icon } from './icon.js';

interface MenuProps {
  name: string;
  value: string;
  /** Whether the value is other than the default. */
  active: boolean;
  /** Shown only while it is open. */
  children: ComponentChildren;
}

/** A button that opens a panel. Escape, or a press or the focus going elsewhere, closes it. */
export function Menu({ name, value, active, children }: MenuProps): JSX.Element {
  const [open, setOpen] = useState(false);
  const menu = useRef<HTMLDivElement>(null);
  const button = useRef<HTMLButtonElement>(null);

  useLayoutEffect(() => {
    const panel = menu.current?.querySelector<HTMLElement>('.menu-panel');
    if (!panel) return;
    const beyondScreen = panel.getBoundingClientRect().right - document.documentElement.clientWidth;
    if (beyondScreen > 0) panel.style.translate = `calc(${-beyondScreen}px - var(--gap))`;
    panel.querySelector<HTMLElement>('input, button')?.focus();
  }, [open]);
  useEffect(() => {
    if (!open) return undefined;
    const closing = new AbortController();
    const closeIfOutside = ({ target }: Event): void => {
      if (!menu.current?.contains(target as Node)) setOpen(false);
    };
    for (const type of ['pointerdown', 'focusin']) addEventListener(type, closeIfOutside, { signal: closing.signal });
    return () => closing.abort();
  }, [open]);

  const closeOnEscape = ({ key }: KeyboardEvent): void => {
    if (key !== 'Escape') return;
    setOpen(false);
    button.current?.focus();
  };
  return (
    <div class="menu" ref={menu} onKeyDown={closeOnEscape}>
      <button ref={button} class={active ? 'active' : ''} aria-expanded={open} onClick={() => setOpen(!open)}>
        <span class="muted">{name}</span> <bdi class="clipped">{value}</bdi> <Icon name="down" />
      </button>
      {open && (
        <div class="menu-panel" role="group" aria-label={name}>
          {children}
        </div>
      )}
    </div>
  );
}
