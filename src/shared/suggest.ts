const LISTED = 12;

/** A sentence on what to write in place of `given`: the nearest choice, or else all of them. */
export function suggest(given: unknown, choices: Iterable<string>): string {
  const all = [...choices];
  const nearest = nearestTo(String(given), all);
  if (nearest !== null) return `Did you mean ${JSON.stringify(nearest)}?`;
  if (all.length === 0) return 'There are none.';
  const listed = all.slice(0, LISTED).map((choice) => (/^[\w.-]+$/.test(choice) ? choice : JSON.stringify(choice)));
  return `Use one of: ${listed.join(', ')}${all.length > LISTED ? ', …' : '.'}`;
}

/** The choice that `given` is a likely misspelling of. */
export function nearestTo(given: string, choices: Iterable<string>): string | null {
  let nearest: string | null = null;
  let least = Math.floor(given.length / 3) + 1;
  for (const choice of choices) {
    if (Math.abs(choice.length - given.length) >= least) continue;
    const distance = editDistance(given.toLowerCase(), choice.toLowerCase());
    if (distance < least) [nearest, least] = [choice, distance];
  }
  return nearest;
}

/** Swapping two neighbours counts as one edit. */
function editDistance(left: string, right: string): number {
  let older: number[] = [];
  let previous = Array.from({ length: right.length + 1 }, (_, column) => column);
  for (let row = 0; row < left.length; row++) {
    const current = [row + 1];
    for (let column = 0; column < right.length; column++) {
      const swapped = row > 0 && column > 0 && left[row] === right[column - 1] && left[row - 1] === right[column];
      const kept = previous[column]! + Number(left[row] !== right[column]);
      current.push(
        Math.min(kept, previous[column + 1]! + 1, current[column]! + 1, swapped ? older[column - 1]! + 1 : kept),
      );
    }
    [older, previous] = [previous, current];
  }
  return previous[right.length]!;
}
