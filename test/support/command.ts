import { launch } from './platform.js';

/** A command that runs until it is stopped, at the latest when the test ends. */
export function running(args, options) {
  const { child, output, done } = launch(args, options);
  const stop = (signal = 'SIGTERM') => {
    child.kill(signal);
    return done;
  };
  const jsonLines = () =>
    output.stdout
      .split('\n')
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  return { child, output, done, stop, jsonLines, [Symbol.asyncDispose]: () => stop('SIGKILL') };
}

export const run = (args, options) => launch(args, options).done;
