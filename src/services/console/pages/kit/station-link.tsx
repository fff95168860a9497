import type { JSX } from "preact";
import { addressOf, choose } from "./address.js";
import type { Parent } from "./parts.js";

/** To a page of one station or, without one, of all. A plain link would load the whole console again. */
export function StationLink({ station, page, children }: Parent & { station?: string; page: string }): JSX.Element {
  function follow(event: MouseEvent): void {
    if (event.ctrlKey || event.metaKey || event.shiftKey) return;
    event.preventDefault();
    choose(station, page);
  }
  return (
    <a href={addressOf(station, page)} onClick={follow}>
      {children}
    </a>
  );
}
