/** The page that is shown lives in the address's fragment, and its station in the query: `?station=am#/rules`. */
import { ask } from "./dialogs.js";
import { Store } from "./store.js";

const read = (): string[] => (location.hash.startsWith("#/") ? location.hash.slice(2).split("/") : [""]);

const readStation = (): string | undefined => new URLSearchParams(location.search).get("station") || undefined;

export const address = new Store(read());
/** Undefined until someone picks one station. */
export const chosenStation = new Store(readStation());
/** Set while a form holds changes that are not saved. */
export const unsaved = new Store(false);

export function goTo(path: string): void {
  location.hash = `/${path}`;
}

export const addressOf = (station: string | undefined, page: string): string =>
  `/${station ? `?${new URLSearchParams({ station })}` : ""}#/${page}`;

export function choose(station: string | undefined, page = address.value.join("/")): void {
  history.pushState(null, "", addressOf(station, page));
  void arrive();
}

async function arrive(): Promise<void> {
  const question = { title: "Leave this page?", text: "Your changes have not been saved.", yes: "Discard them" };
  if (unsaved.value && !(await ask(question))) {
    return history.replaceState(null, "", addressOf(chosenStation.value, address.value.join("/")));
  }
  unsaved.set(false);
  address.set(read());
  chosenStation.set(readStation());
  scrollTo(0, 0);
}

addEventListener("popstate", arrive);

addEventListener("beforeunload", (event) => {
  if (unsaved.value) event.preventDefault();
});

const CLAIM_KEY = "claim-code";

/** The printed link's code. It leaves the address bar at once, and lasts as long as the tab. */
export function claimCode(): string {
  const code = /^#claim=([\w-]+)$/.exec(location.hash)?.[1];
  if (code) {
    sessionStorage.setItem(CLAIM_KEY, code);
    history.replaceState(null, "", "#/");
  }
  return sessionStorage.getItem(CLAIM_KEY) ?? "";
}

export const forgetClaimCode = (): void => sessionStorage.removeItem(CLAIM_KEY);
