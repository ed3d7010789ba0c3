// Options that several commands share. Nothing here is slow to import.
import { type Command, InvalidArgumentError, Option } from 'commander';
import { parseDuration } from '../shared/time/span.js';

export const DEFAULT_URL = 'http://127.0.0.1:8080';

export interface ClientOptions {
  /** Undefined unless --url or SEAMLINE_URL gives one. */
  url?: string;
  json?: boolean;
}

export interface ConfigOptions {
  config?: string;
}

export function withUrl(command: Command): Command {
  return command.addOption(new Option('--url <url>', `the server (default: ${DEFAULT_URL})`).env('SEAMLINE_URL'));
}

export function withClientOptions(command: Command): Command {
  return withUrl(command).option('--json', 'print JSON');
}

export function withConfigOption(command: Command): Command {
  return command.option('--config <file>', 'the configuration (default: ./seamline.yaml, then the shipped one)');
}

/** Where a command sends its requests. The write token reads too, so it is preferred. */
export function connectionOf(options: ClientOptions): { url: string; token: string | undefined } {
  const { SEAMLINE_WRITE_TOKEN, SEAMLINE_READ_TOKEN } = process.env;
  return { url: options.url || DEFAULT_URL, token: SEAMLINE_WRITE_TOKEN || SEAMLINE_READ_TOKEN || undefined };
}

export function wholeNumber(least: number, most: number = Number.MAX_SAFE_INTEGER): (text: string) => number {
  return (text) => {
    if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    const range = most === Number.MAX_SAFE_INTEGER ? `of at least ${least}` : `from ${least} to ${most}`;
    throw new InvalidArgumentError(`Give a whole number ${range}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError('Give a number above zero.');
}

/** In milliseconds. */
export function duration(text: string): number {
  const ms = parseDuration(text);
  if (ms !== null) return ms;
  throw new InvalidArgumentError('Give a duration such as 500ms, 30s, 5m or 1h.');
}

/** For an option that may be repeated, or given a list with commas. */
export function commaList(text: string, earlier: string[] = []): string[] {
  return [...earlier, ...text.split(',').map((item) => item.trim())].filter(Boolean);
}

export function positiveDuration(text: string): number {
  if (duration(text) > 0) return duration(text);
  throw new InvalidArgumentError('Give a duration above zero.');
}
