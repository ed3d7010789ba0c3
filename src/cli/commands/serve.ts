import { type Command, InvalidArgumentError } from 'commander';
import type { Role } from '../../shared/api.js';
import { suggest } from '../../shared/suggest.js';
import { commaList, withConfigOption } from '../options.js';
import { print } from '../output/print.js';
import { type PlatformOptions, runPlatform, withPlatformOptions } from '../platform.js';

const ROLES: readonly Role[] = ['speed', 'batch', 'serving'];

export function register(program: Command): void {
  withPlatformOptions(withConfigOption(program.command('serve')), '.seamline')
    .description('run the platform')
    .option('--roles <roles>', `on a cluster, which of ${ROLES.join(',')} this process takes (default: all)`, roleList)
    .action((options: PlatformOptions & { roles?: Role[] }) =>
      runPlatform(options, { roles: options.roles }, ({ url, backend }) =>
        print(`Seamline (${backend}) is serving at ${url}`),
      ),
    );
}

function roleList(text: string, earlier: Role[] = []): Role[] {
  const names = commaList(text, earlier);
  const wrong = names.length === 0 ? '' : names.find((name) => !ROLES.includes(name as Role));
  if (wrong !== undefined) throw new InvalidArgumentError(suggest(wrong, ROLES));
  return ROLES.filter((role) => names.includes(role));
}
