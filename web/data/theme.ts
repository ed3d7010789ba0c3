import { Store, remembered } from './store.js';

const chosen = remembered('localStorage', 'seamline.theme');
const systemIsDark = matchMedia('(prefers-color-scheme: dark)');

export const theme = new Store<'light' | 'dark'>('light');

function applyTheme(): void {
  const dark = chosen.value === null ? systemIsDark.matches : chosen.value === 'dark';
  const name = dark ? 'dark' : 'light';
  document.documentElement.dataset.theme = name;
  theme.set(name);
}

applyTheme();
chosen.listen(applyTheme);
systemIsDark.addEventListener('change', applyTheme);

/** Switching back to the system's theme means following the system again. */
export function toggleTheme(): void {
  const dark = theme.value !== 'dark';
  chosen.set(dark === systemIsDark.matches ? null : dark ? 'dark' : 'light');
}

/** A canvas knows no CSS variables, so it needs the colour that one stands for now. */
export function resolveColour(variable: string): string {
  const probe = document.body.appendChild(document.createElement('span'));
  probe.style.color = `var(${variable})`;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
