/** Spanish. espeak-ng knows its numbers, so these rules only group the digits and name the signs. */
import { PHONE } from "./codes.js";
import { WEATHER_PRODUCTS } from "./layout.js";
import { anyCase, exactCase, oneOf, periodOf, type Rule, spelled } from "./rule.js";
import { STATE_CODES } from "./states.js";
import { ZONES } from "./times.js";
import { webAddresses } from "./web.js";

const digitByDigit = (groups: readonly string[]): string =>
  groups
    .filter(Boolean)
    .map((group) => [...group.replaceAll("-", "")].join(" "))
    .join(", ");

export const SPANISH: readonly Rule[] = [
  webAddresses("es"),
  ...WEATHER_PRODUCTS,
  [PHONE, ({ groups }) => digitByDigit(groups)],
  [/(?<![\d,.$])\b([2-9]-?1-?1)\b(?![,.]\d)/g, ({ groups }) => digitByDigit(groups)],
  [/\*(\d\d)\b/g, ({ groups }) => `asterisco ${digitByDigit(groups)}`],
  [
    anyCase`\b(1[0-2]|0?[1-9])(?::?([0-5]\d))? ?([ap](?:\. ?m\b\.?|m\b))`,
    (match) => {
      const [hour, minute, half] = match.groups;
      const clock = `${Number(hour) === 1 ? "una" : Number(hour)}${Number(minute) ? ` y ${Number(minute)}` : ""}`;
      return `${clock} ${spelled(half)}${/^ [A-Z]{3}/.test(match.after) ? "" : periodOf(match)}`;
    },
  ],
  [exactCase`(?<=Ⓜ )(${oneOf(Object.keys(ZONES))})[SD]T\b`, ({ groups: [zone] }) => `hora ${ZONES[zone][1]}`],
  [/(?<![\w-])(\d+)-(\d+)(?![\w-])/g, "$1 a $2"],
  [/(?<![a-z])mph\b/gi, " millas por hora"],
  ...STATE_CODES,
  [/\bNWS\b/g, "Servicio Nacional de Meteorología"],
];
