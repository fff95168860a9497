import type { ComponentChildren, JSX } from "preact";

export interface TableRow {
  readonly cells: readonly ComponentChildren[];
  readonly flagged?: boolean;
}

/** On a phone each row becomes a block, and each cell carries its column's name. */
export function Table({ columns, rows }: { columns: readonly string[]; rows: readonly TableRow[] }): JSX.Element {
  return (
    <table>
      <thead>
        <tr>
          {columns.map((name) => (
            <th key={name} scope="col">
              {name || <span class="unseen">Actions</span>}
            </th>
          ))}
        </tr>
      </thead>
      <tbody>
        {rows.map(({ cells, flagged }, row) => (
          <tr key={row} class={flagged ? "flagged" : undefined}>
            {cells.map((cell, column) => (
              <td key={column} data-column={columns[column]}>
                {cell}
              </td>
            ))}
          </tr>
        ))}
      </tbody>
    </table>
  );
}
