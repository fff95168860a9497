/** Editing a list of location codes: by state and county name, or by their six digits. */
import { toAscii } from "../../base/ascii.js";
import { countiesOf, type LocationNames, locationName } from "../../same/locations.js";
import { STATES } from "../../same/states.js";
import type { Context, Page, Step } from "../page.js";
import { cut } from "../text.js";
import { speller } from "../widgets/editors.js";
import { action, type Item, link, menu } from "../widgets/menu.js";
import { confirm } from "../widgets/reader.js";

export interface LocationList {
  readonly title: string;
  readonly limit: number;
  /** Undefined stands for the station's own. */
  read(context: Context): readonly string[] | undefined;
  /** `close` is how many pages lie above the list. */
  save(codes: readonly string[] | undefined, close: number, context: Context): Step;
  /** False for the station's list, which has nothing to fall back on. */
  readonly optional: boolean;
}

const byLabel = (a: Item, b: Item): number => a.label.localeCompare(b.label, "en");

/** Imported names add the marine zones, and whatever is newer than the built-in table. */
function placesIn(state: string, names: LocationNames): Map<string, string> {
  const places = new Map(countiesOf(state).map(({ code, name }) => [code, name]));
  for (const [code, name] of Object.entries(names)) {
    if (code.slice(1, 3) === state && !code.endsWith("000") && !places.has(code)) places.set(code, name);
  }
  return places;
}

function adding(list: LocationList, code: string, close: number, context: Context): Step {
  const codes = list.read(context) ?? [];
  if (codes.includes(code)) return { say: "Already in the list" };
  if (codes.length >= list.limit) return { say: `The limit is ${list.limit}` };
  return list.save([...codes, code], close, context);
}

function countyMenu(list: LocationList, state: string, stateName: string, { names }: Context): Page {
  const item = (code: string, label: string): Item => ({
    label,
    key: code,
    choose: (context) => adding(list, code, 2, context),
  });
  const counties = [...placesIn(state, names)].map(([code, name]) => item(code, name)).sort(byLabel);
  return menu(stateName, [item(`0${state}000`, `All of ${stateName}`), ...counties]);
}

/** The next county is most often in the state of the last. */
const likelyState = (list: LocationList, context: Context): string | undefined =>
  (list.read(context) ?? context.settings.station.locations).at(-1)?.slice(1, 3);

function stateMenu(list: LocationList, context: Context): Page {
  const states = [...STATES].map(([code, { name }]) => link(name, (now) => countyMenu(list, code, name, now), code));
  return menu("State or waters", states.sort(byLabel), { start: likelyState(list, context) });
}

const digitsPage = (list: LocationList, context: Context): Page =>
  speller({
    title: "Location, PSSCCC",
    alphabet: "0123456789",
    current: `0${likelyState(list, context) ?? "00"}000`,
    meaning: (code) => cut(toAscii(locationName(code, context.names))),
    saved: (code) => adding(list, code, 1, context),
  });

function placeMenu(list: LocationList, code: string, context: Context): Page {
  const name = locationName(code, context.names);
  const others = (list.read(context) ?? []).filter((other) => other !== code);
  const removal = (): Page =>
    confirm({
      title: "Remove?",
      paragraphs: [`${name} (${code}) leaves the list.`, others.length > 0 ? "" : "The station's counties then apply."],
      verb: "remove",
      step: list.save(others.length > 0 ? others : undefined, 2, context),
    });
  return menu(name, [
    action("Put it first", list.save([code, ...others], 1, context)),
    others.length > 0 || list.optional ? link("Remove", removal) : action("Remove", { say: "Add another first" }),
  ]);
}

export function locationsMenu(list: LocationList): Page {
  return menu(list.title, (context) => {
    const codes = list.read(context);
    const places = (codes ?? []).map((code) =>
      link(locationName(code, context.names), (now) => placeMenu(list, code, now), code),
    );
    const own = { ...action("The station's", { say: "Add one to change it" }), mark: "✓" };
    return [
      link("Add by name", (now) => stateMenu(list, now)),
      link("Add by code", (now) => digitsPage(list, now)),
      ...(codes ? places : [own]),
    ];
  });
}
