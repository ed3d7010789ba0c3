import type { ConfiguredView } from '../definitions.js';
import type { Setting } from './setting.js';

/** The first steps of the server's own paths. */
const BUILT_IN = new Set(
  'views streams recompute verify reload status healthz readyz metrics openapi.json docs assets'.split(' '),
);

const stepsOf = (route: string): string[] => route.split('/').slice(1);
const isParameter = (step: string): boolean => step.startsWith(':');

export function readRoute(setting: Setting, groupBy: string[], earlier: ConfiguredView[]): string {
  const route = setting.text();
  if (!/^(\/[\w~-][\w.~-]*)(\/([\w~-][\w.~-]*|:[^/]+))*$/.test(route)) {
    setting.refuse(
      'must be a path such as /sales/:prod: a fixed first step, then steps of letters and digits or :DIMENSION.',
    );
  }
  const steps = stepsOf(route);
  if (BUILT_IN.has(steps[0]!)) setting.refuse(`/${steps[0]} is one of Seamline's own paths. Begin with another step.`);

  const dimensions = new Map(groupBy.map((name) => [name, name]));
  for (const [index, step] of steps.entries()) {
    if (!isParameter(step)) continue;
    setting.holding(step.slice(1)).pick("in this view's groupBy", dimensions);
    if (steps.indexOf(step) < index) setting.refuse(`has ${JSON.stringify(step)} twice. Remove one.`);
  }

  const other = earlier.find((view) => view.route !== null && overlap(stepsOf(view.route), steps));
  if (other) setting.refuse(`matches the same URLs as the route of ${other.definition.name}. Change a fixed step.`);
  return route;
}

function overlap(left: string[], right: string[]): boolean {
  if (left.length !== right.length) return false;
  return left.every((step, index) => step === right[index] || isParameter(step) || isParameter(right[index]!));
}
