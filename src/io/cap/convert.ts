/**
 * CAP to EAS by the ECIG guide, as 11.56(a)(2) requires. EAS-Must-Carry is not read: that rule forbids it.
 * A message that breaks the format is rejected; a sound one that is not for EAS is ignored (ECIG 6.5 to 6.7).
 */

import { hours, type Instant } from "../../core/base/time.js";
import type { CapPlace } from "../../core/listening/cap-alert.js";
import { EVENTS, ORIGINATORS } from "../../core/same/codes.js";
import { type Header, isLocationCode, MAX_LOCATIONS, purgeCode, senderField } from "../../core/same/header.js";
import type { LocationNames } from "../../core/same/locations.js";
import { issueCode } from "../../core/same/validity.js";
import {
  type CapMessage,
  capTime,
  type Info,
  type Resource,
  referenceOf,
  referencesIn,
  valuesNamed,
} from "./message.js";
import { codesOf, mainInfoOf, placeOf } from "./place.js";
import { cleaned, textOf } from "./text.js";
import { type Passage, scriptOf } from "./voice/script.js";

/** How one feed's messages are treated. */
export interface Policy {
  /** Holds them to the IPAWS profile, and their signers to FEMA's names. */
  readonly ipaws: boolean;
  readonly unsigned: "reject" | "accept";
  readonly overrideBlockChannel: boolean;
}

export interface Audience {
  readonly callSign: string;
  readonly timeZone: string;
  readonly languages: readonly string[];
  readonly names?: LocationNames;
}

/** The alert in one language. */
export interface Rendition {
  readonly language: string;
  readonly text: string;
  /** What is read aloud in the text's place. */
  readonly script?: readonly Passage[];
  readonly resources: readonly Resource[];
}

interface Accepted {
  readonly outcome: "accepted";
  readonly reference: string;
  /** What a Cancel or an Update names. */
  readonly withdraws: readonly string[];
  readonly sent: Instant;
}

export interface ConvertedAlert extends Accepted {
  readonly kind: "alert";
  readonly header: Header;
  readonly expires: Instant;
  readonly place: CapPlace;
  /** The station's own language comes first. */
  readonly renditions: readonly Rendition[];
  /** English, when it is not among the renditions: it is heard if the first of them yields no sound (ECIG 3.7). */
  readonly standIn?: Rendition;
}

export interface Refusal {
  readonly outcome: "ignored" | "rejected";
  readonly reason: string;
}

/** A Cancel, or all that is left of an Update that cannot air: it still supersedes what it names (ECIG 3.8.2). */
export interface Cancellation extends Accepted {
  readonly kind: "cancel";
  /** Why the Update cannot air. */
  readonly refusal?: Refusal;
}

export type Conversion = ConvertedAlert | Cancellation | Refusal;

const ignored = (reason: string): Refusal => ({ outcome: "ignored", reason });
export const rejected = (reason: string): Refusal => ({ outcome: "rejected", reason });
export const quoted = (value: string, length = 40): string => JSON.stringify(cleaned(value).slice(0, length));

const REQUIRED = ["identifier", "sender", "sent", "status", "msgType", "scope"] as const;
const MAX_IDENTITY = 1000;
/** The NWS puts this where a product has no event code. */
const PLACEHOLDER_EVENT = "NWS";

function envelopeRefusal(message: CapMessage, policy: Policy): Refusal | undefined {
  const { version, codes, status, scope, msgType } = message;
  if (policy.ipaws && version !== "1.2") return rejected(`it is CAP ${version}, and IPAWS requires 1.2`);
  if (policy.ipaws && !codes.includes("IPAWSv1.0")) return rejected("it lacks the code IPAWSv1.0");
  if (status !== "Actual") return ignored(`its status is ${quoted(status)}, and only Actual messages air`);
  if (scope !== "Public") return ignored(`its scope is ${quoted(scope)}, not Public`);
  if (!["Alert", "Update", "Cancel"].includes(msgType)) return ignored(`its type is ${quoted(msgType)}`);
  return undefined;
}

const isBlocked = (info: Info, policy: Policy): boolean =>
  !policy.overrideBlockChannel &&
  valuesNamed(info.parameters, "BLOCKCHANNEL").some((channels) => /\bEAS\b/i.test(channels));

function locationsOf({ areas: [area] }: Info, policy: Policy): string[] | Refusal {
  if (!area) return ignored("it has no area");
  const codes = codesOf(area, policy.ipaws);
  if (codes.length === 0) return ignored("its first area has no SAME geocode");
  const bad = codes.find((code) => !isLocationCode(code));
  return bad === undefined ? codes.slice(0, MAX_LOCATIONS) : rejected(`its geocode ${quoted(bad)} is not six digits`);
}

function headerOf(
  info: Info,
  sent: Instant,
  policy: Policy,
  callSign: string,
): { header: Header; expires: Instant } | Refusal {
  const [event] = valuesNamed(info.eventCodes, "SAME");
  if (event === undefined || event === PLACEHOLDER_EVENT) return ignored("it has no SAME event code");
  if (!/^[A-Z]{3}$/.test(event)) return rejected(`its event code ${quoted(event)} is not three capital letters`);
  if (EVENTS.get(event)?.use === "control") return ignored(`its event code ${event} only controls transmitters`);

  const locations = locationsOf(info, policy);
  if ("outcome" in locations) return locations;

  if (!info.expires && policy.ipaws) return rejected("it has no expiry time");
  const expires = info.expires ? capTime(info.expires) : sent + hours(1);
  if (expires === undefined) return rejected(`its expiry ${quoted(info.expires)} is not a time with a zone`);
  if (expires <= sent) return ignored("it expires no later than it was sent");

  const [originator = policy.ipaws ? undefined : "CIV"] = valuesNamed(info.parameters, "EAS-ORG");
  if (originator === undefined) return rejected("it has no EAS-ORG parameter");
  if (!ORIGINATORS.has(originator)) return rejected(`its EAS-ORG ${quoted(originator)} is not PEP, EAS, WXR or CIV`);

  const [purge, issued, sender] = [purgeCode(expires - sent), issueCode(sent), senderField(callSign)];
  return { header: { originator, event, locations, purge, issued, sender }, expires };
}

export function convert(message: CapMessage, policy: Policy, audience: Audience): Conversion {
  const missing = REQUIRED.find((name) => !message[name]);
  if (missing) return rejected(`it has no ${missing}`);
  if (message.sender.length + message.identifier.length > MAX_IDENTITY) {
    return rejected(`its sender and identifier run to more than ${MAX_IDENTITY} characters`);
  }
  const sent = capTime(message.sent);
  if (sent === undefined) return rejected(`its sent time ${quoted(message.sent)} is not a time with a zone`);
  const refusal = envelopeRefusal(message, policy);
  if (refusal) return refusal;

  const reference = referenceOf(message.sender, message.identifier, sent);
  const named = message.msgType === "Alert" ? [] : referencesIn(message);
  const withdraws = named.filter((other) => other !== reference && other.length < 2 * MAX_IDENTITY);
  const accepted = { outcome: "accepted", reference, withdraws, sent } as const;
  if (message.msgType === "Cancel") return { ...accepted, kind: "cancel" };
  const alert = alertOf(message, accepted, policy, audience);
  const onlyWithdraws = alert.outcome !== "accepted" && withdraws.length > 0;
  return onlyWithdraws ? { ...accepted, kind: "cancel", refusal: alert } : alert;
}

function alertOf(
  message: CapMessage,
  accepted: Accepted,
  policy: Policy,
  audience: Audience,
): ConvertedAlert | Refusal {
  const { sent } = accepted;
  const firstIn = (language: string): Info | undefined => message.infos.find((info) => info.language === language);
  const main = mainInfoOf(message);
  if (!main) return ignored("it has no info block");
  if (isBlocked(main, policy)) return ignored("its sender marked it as not for EAS (BLOCKCHANNEL=EAS)");
  const made = headerOf(main, sent, policy, audience.callSign);
  if ("outcome" in made) return made;

  const [own, ...others] = audience.languages
    .map(firstIn)
    .map((info) => (info && !isBlocked(info, policy) ? info : undefined));
  const infos = new Set([own ?? main, ...others.filter((info) => info !== undefined)]);
  const context = { now: sent, timeZone: audience.timeZone, names: audience.names };
  const render = (info: Info): Rendition => ({
    language: info.language,
    text: textOf(made.header, info, context),
    script: scriptOf(made.header, info, context, { english: firstIn("en"), airing: [...infos] }),
    resources: info.resources,
  });
  const standIn = infos.has(main) ? undefined : render(main);
  return {
    ...accepted,
    kind: "alert",
    ...made,
    place: placeOf(message, policy.ipaws),
    renditions: [...infos].map(render),
    standIn,
  };
}
