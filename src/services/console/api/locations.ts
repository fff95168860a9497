import { z } from "zod";
import { isLocationCode } from "../../../core/same/header.js";
import { countiesOf, type LocationNames, locationName, WHOLE_COUNTRY } from "../../../core/same/locations.js";
import { STATES } from "../../../core/same/states.js";
import { clearLocationNames, importLocationTable, readLocationNames } from "../../../io/store/locations.js";
import { type Context, logged } from "../context.js";
import { type Route, route } from "../http/route.js";
import { TABLE_LIMIT } from "../limits.js";
import { outcomeShape, type Place, placeShape } from "./shapes.js";

const MOST_MATCHES = 40;

/** `Doña Ana` as `dona ana`, and `Saint Clair` or `St. Clair County` as `st clair`. */
function wordsOf(text: string): string[] {
  const plain = text
    .normalize("NFD")
    .replace(/[\p{M}'’]/gu, "")
    .toLowerCase();
  const words = plain.replace(/\bsaint(e?)\b/g, "st$1").match(/[a-z0-9]+/g) ?? [];
  return words.filter((word) => !["county", "parish", "borough"].includes(word));
}

function* everyPlace(names: LocationNames): Generator<Place> {
  yield { code: WHOLE_COUNTRY, name: locationName(WHOLE_COUNTRY) };
  for (const state of STATES.keys()) yield { code: `0${state}000`, name: locationName(`0${state}000`) };
  for (const [state, { postal }] of STATES) {
    for (const { code, name } of countiesOf(state)) if (!names[code]) yield { code, name: `${name}, ${postal}` };
  }
  for (const [code, name] of Object.entries(names)) if (!code.endsWith("000")) yield { code, name };
}

/** Every word must start one of the place's. Whole words rank first, then places in `homeState`. */
export function findPlaces(search: string, names: LocationNames, homeState?: string): Place[] {
  const typed = search.trim();
  if (isLocationCode(typed)) return [{ code: typed, name: locationName(typed, names) }];
  const wanted = wordsOf(typed);
  if (wanted.length === 0) return [];
  const found: { place: Place; score: number }[] = [];
  for (const place of everyPlace(names)) {
    const stateCode = place.code.slice(1, 3);
    const [own, state] = [wordsOf(place.name), STATES.get(stateCode)];
    const all = [
      ...own,
      own.join(""),
      ...wordsOf(`${state?.name ?? ""} ${state?.postal ?? ""}`),
      place.code,
      place.code.slice(1),
    ];
    if (!wanted.every((word) => all.some((other) => other.startsWith(word)))) continue;
    const score =
      4 * wanted.filter((word) => own.includes(word)).length + 2 * Number(own[0]?.startsWith(wanted[0]) ?? false);
    found.push({ place, score: score + Number(stateCode === homeState) });
  }
  return found
    .sort((a, b) => b.score - a.score)
    .slice(0, MOST_MATCHES)
    .map(({ place }) => place);
}

export function locationRoutes(context: Context): Route[] {
  const { unit, flash } = context;
  return [
    route({
      method: "GET",
      path: "/api/locations",
      access: "viewer",
      scope: "shared",
      summary: "Find locations by name, or name their codes",
      query: z.strictObject({
        search: z.string().max(100).default(""),
        codes: z
          .string()
          .regex(/^(\d{6}(,\d{6})*)?$/, "must be six-digit codes with commas between")
          .max(3500)
          .optional(),
      }),
      returns: () => z.object({ search: z.string(), places: z.array(placeShape()), imported: z.int() }),
      async handle({ query: { search, codes } }) {
        const names = await readLocationNames(flash);
        const places = codes
          ? codes.split(",").map((code) => ({ code, name: locationName(code, names) }))
          : findPlaces(search, names, unit.settings().station.locations[0]?.slice(1, 3));
        return { search, places, imported: Object.keys(names).length };
      },
    }),
    route({
      method: "POST",
      path: "/api/locations",
      access: "administrator",
      summary: "Import one of the National Weather Service's location tables",
      uploadLimit: TABLE_LIMIT,
      returns: outcomeShape,
      async handle({ file, caller }) {
        const { imported, total } = await importLocationTable(flash, file);
        await unit.call.reloadLocationNames();
        return logged(
          context,
          caller,
          "locations-import",
          `imported ${imported} location names, which makes ${total} in all`,
        );
      },
    }),
    route({
      method: "DELETE",
      path: "/api/locations",
      access: "administrator",
      summary: "Forget the imported names",
      returns: outcomeShape,
      async handle({ caller }) {
        await clearLocationNames(flash);
        await unit.call.reloadLocationNames();
        return logged(context, caller, "locations-clear", "removed the imported location names");
      },
    }),
  ];
}
