import type { ComponentChildren, JSX } from 'preact';

export interface GridColumn<Item> {
  name: string;
  numeric?: boolean;
  /** What the name means. */
  hint?: string;
  cell(item: Item): ComponentChildren;
}

interface GridProps<Item> {
  title: string;
  items: Item[];
  columns: GridColumn<Item>[];
  /** Said when there are no items. */
  empty: string;
}

/** A small titled table. */
export function Grid<Item>({ title, items, columns, empty }: GridProps<Item>): JSX.Element {
  return (
    <div class="grid">
      <h3>{title}</h3>
      {items.length === 0 ? (
        <p class="muted">{empty}</p>
      ) : (
        <div class="scroller">
          <table aria-label={title}>
            <thead>
              <tr>
                {columns.map(({ name, numeric, hint }) => (
                  <th scope="col" class={numeric ? 'number' : ''} title={hint}>
                    {name}
                  </th>
                ))}
              </tr>
            </thead>
            <tbody>
              {items.map((item) => (
                <tr>
                  {columns.map(({ numeric, cell }) => (
                    <td class={numeric ? 'number' : ''}>{cell(item)}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
    </div>
  );
}
