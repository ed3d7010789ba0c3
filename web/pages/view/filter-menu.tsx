import type { JSX } from 'preact';
import { useState } from 'preact/hooks';
import { label } from '../../data/format.js';
import { usePolled } from '../../data/hooks.js';
import { setParameters } from '../../data/route.js';
import { filterParameter, filterValue, queryPath, withFilters, type Selection } from '../../data/selection.js';
import { Menu } from '../../parts/menu.js';

const VALUES_FETCHED = 10_000;
const VALUES_LISTED = 100;

interface FilterProps {
  selection: Selection;
  dimension: string;
}

export function FilterMenu({ selection, dimension }: FilterProps): JSX.Element {
  const chosen = selection.filters.get(dimension) ?? [];
  return (
    <Menu name={dimension} value={chosen.map(label).join(', ') || 'All'} active={chosen.length > 0}>
      <Choices selection={selection} dimension={dimension} chosen={chosen} />
    </Menu>
  );
}

function Choices({ selection, dimension, chosen }: FilterProps & { chosen: string[] }): JSX.Element {
  const [typed, setTyped] = useState('');
  const unfiltered = withFilters(selection, [[dimension, []]]);
  const answer = usePolled(queryPath(unfiltered, { groupBy: [dimension], allTime: true, limit: VALUES_FETCHED }));
  const known = answer?.rows.map((row) => filterValue(row, dimension)) ?? [];
  const matching = known.filter((value) => value.toLowerCase().includes(typed.toLowerCase()));
  const listed = matching.slice(0, VALUES_LISTED);
  const choose = (values: string[]): void => setParameters([[filterParameter(dimension), values]]);

  // Enter takes the only match, or else the text as typed: a value need not have been seen yet.
  const addTyped = (event: Event): void => {
    event.preventDefault();
    if (typed !== '') choose([...new Set([...chosen, matching.length === 1 ? matching[0]! : typed])]);
    setTyped('');
  };
  return (
    <>
      <form onSubmit={addTyped}>
        <input
          type="text"
          placeholder="Find or enter a value"
          aria-label={`Find a value of ${dimension}`}
          value={typed}
          onInput={(event) => setTyped(event.currentTarget.value)}
        />
      </form>
      <div class="choices">
        {[...chosen.filter((value) => !listed.includes(value)), ...listed].map((value) => (
          <label key={value}>
            <input
              type="checkbox"
              checked={chosen.includes(value)}
              onChange={() =>
                choose(chosen.includes(value) ? chosen.filter((other) => other !== value) : [...chosen, value])
              }
            />
            <bdi class="clipped">{label(value)}</bdi>
          </label>
        ))}
        {answer === undefined && <p class="muted">Loading…</p>}
        {(matching.length > listed.length || answer?.next) && <p class="muted">There are more. Type to find one.</p>}
      </div>
      <button disabled={chosen.length === 0} onClick={() => choose([])}>
        Clear
      </button>
    </>
  );
}
