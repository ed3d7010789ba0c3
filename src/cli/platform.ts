// What `serve` and `demo` share.
import { once } from 'node:events';
import type { Command } from 'commander';
import type { Platform, StartOptions } from '../platform/start.js';
import { messageOf } from '../shared/errors.js';
import { reloadedLine } from './commands/reload.js';
import { commaList, wholeNumber } from './options.js';
import { note } from './output/print.js';
import { stopSignal } from './signals.js';

export interface PlatformOptions {
  config?: string;
  data: string;
  host: string;
  port: number;
  open?: boolean;
  allowOrigin?: string[];
  allowHost?: string[];
  workers?: number;
}

export function withPlatformOptions(command: Command, dataDir: string): Command {
  return command
    .option('--port <number>', 'the port; 0 takes any that is free', wholeNumber(0, 65_535), 8080)
    .option('--host <address>', 'the address to listen on', '127.0.0.1')
    .option('--data <folder>', "the embedded back end's folder", dataDir)
    .option('--open', 'listen on an address other than loopback without tokens')
    .option('--allow-origin <origin>', 'let pages from this origin use the API (repeatable)', commaList)
    .option('--allow-host <name>', 'answer to this name in the Host header (repeatable)', commaList)
    .option('--workers <count>', 'threads that fold records (default: by the number of cores)', wholeNumber(0, 256));
}

/** Starts the platform, calls `serving`, and stops it at SIGTERM or SIGINT. SIGHUP reloads the configuration. */
export async function runPlatform(
  options: PlatformOptions,
  overrides: StartOptions,
  serving: (platform: Platform, stopping: AbortSignal) => Promise<void>,
): Promise<void> {
  const stopping = stopSignal();
  const stopped = once(stopping, 'abort');
  const {
    config,
    data: dataDir,
    host,
    port,
    open,
    allowOrigin: allowedOrigins,
    allowHost: allowedHosts,
    workers,
  } = options;
  const starting = import('../platform/start.js').then(({ start }) =>
    start({ config, dataDir, host, port, open, allowedOrigins, allowedHosts, workers, ...overrides }),
  );
  process.on('SIGHUP', () => void starting.then(reload, () => {}));

  // Until it has started there is nothing to drain, and every store is safe against a sudden end.
  const platform = await Promise.race([starting, stopped.then(() => null)]);
  if (!platform) return;
  try {
    await serving(platform, stopping);
    await stopped;
  } finally {
    await platform.stop();
  }
}

async function reload(platform: Platform): Promise<void> {
  try {
    note(reloadedLine(await platform.reload()));
  } catch (error) {
    note(`error: The configuration was not reloaded. ${messageOf(error)}`);
  }
}
