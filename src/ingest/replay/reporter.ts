const BAR_WIDTH = 30;
const REDRAW_MS = 100;
/** A log gets a line now and then, in place of a bar that is drawn over. */
const LOG_LINE_MS = 5000;

export interface Terminal {
  isTTY?: boolean;
  columns?: number;
  write(text: string): unknown;
}

/** Notes and a progress bar, which share one stream. */
export class Reporter {
  private readonly said = new Set<string>();
  private drawnAt = performance.now();
  private barShown = false;

  constructor(private readonly terminal: Terminal) {}

  /** A file is read more than once, and each thing is said once. Its text never reaches the terminal as controls. */
  readonly note = (message: string): void => {
    if (this.said.has(message)) return;
    this.said.add(message);
    this.clear();
    this.terminal.write(`${message.replaceAll(/\p{Cc}/gu, '\ufffd')}\n`);
  };

  progress(phase: 'Reading' | 'Sending', share: number, rows: number): void {
    const { isTTY, columns } = this.terminal;
    const now = performance.now();
    const finished = phase === 'Sending' && share === 1;
    if (!finished && now - this.drawnAt < (isTTY ? REDRAW_MS : LOG_LINE_MS)) return;
    this.drawnAt = now;
    const bar = '#'.repeat(Math.floor(share * BAR_WIDTH)).padEnd(BAR_WIDTH, '-');
    const line = `${phase} [${bar}] ${Math.floor(share * 100)}% ${counted(rows, 'row')}`;
    this.terminal.write(isTTY ? `\r${line.slice(0, (columns || 80) - 1)}\x1b[K` : `${line}\n`);
    this.barShown = isTTY === true;
  }

  clear(): void {
    if (this.barShown) this.terminal.write('\r\x1b[K');
    this.barShown = false;
  }
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
