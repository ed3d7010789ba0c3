import type { Command } from 'commander';
import { type PlatformOptions, withPlatformOptions } from '../platform.js';

export function register(program: Command): void {
  withPlatformOptions(program.command('demo'), '.seamline/demo')
    .description('run the platform with made-up traffic on every shipped stream')
    .option('--config <file>', 'the configuration (default: a copy of the shipped one, in the data folder)')
    .action(async (options: PlatformOptions) => (await import('../demo.js')).runDemo(options));
}
