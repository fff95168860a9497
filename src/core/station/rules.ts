/** Which rule a header meets, and why. The console's dry run and the running station both ask here. */

import { type Duration, seconds } from "../base/time.js";
import { EVENTS, isNational, ORIGINATORS } from "../same/codes.js";
import type { Header } from "../same/header.js";
import { anyOverlap } from "../same/locations.js";
import type { Rule } from "../settings/rules.js";
import type { Settings } from "../settings/settings.js";

export interface Judgement {
  readonly action: Rule["action"];
  /** An EAN, NPT or RMT for this station: it airs in the end, whatever `action` says. */
  readonly mandatory: boolean;
  readonly delay: Duration;
  /** It starts as soon as a source has shown a voice. */
  readonly live: boolean;
  /** It is held for something that a person must judge, and not just for its moment. */
  readonly unusual?: boolean;
  /** The index of the rule that decided, if one did. */
  readonly rule?: number;
  readonly reason: string;
  /** Each rule that was tried and did not match, with the reason. */
  readonly passed: readonly string[];
}

const ACTION_WORDS = { forward: "forwards it", hold: "holds it for the operator", log: "only logs it" } as const;

const ruleName = (rule: Rule, index: number): string => `Rule ${index + 1}${rule.name ? ` (${rule.name})` : ""}`;

function mismatch(rule: Rule, header: Header, { station }: Settings): string | undefined {
  if (rule.originators && !rule.originators.some((code) => code === header.originator)) {
    return `does not name the originator ${header.originator}`;
  }
  // Each station sends its own weekly test, so a rule for any event leaves other stations' tests alone.
  if (rule.events ? !rule.events.includes(header.event) : header.event === "RWT") {
    return `does not name the event ${header.event}`;
  }
  return anyOverlap(rule.locations ?? station.locations, header.locations) ? undefined : "covers none of its locations";
}

function byRules(header: Header, settings: Settings): Judgement {
  const passed: string[] = [];
  for (const [index, rule] of settings.rules.entries()) {
    const why = mismatch(rule, header, settings);
    if (why) {
      passed.push(`${ruleName(rule, index)} ${why}.`);
      continue;
    }
    const reason = `${ruleName(rule, index)} ${ACTION_WORDS[rule.action]}.`;
    const delay = seconds(rule.delaySeconds ?? 0);
    return { action: rule.action, mandatory: false, delay, live: rule.relay === "live", rule: index, reason, passed };
  }
  const here = anyOverlap(settings.station.locations, header.locations);
  const reason = here ? `No rule selects ${header.event}.` : "It is not for this station's area.";
  return { action: "log", mandatory: false, delay: 0, live: false, reason, passed };
}

function byLaw(header: Header, settings: Settings): Judgement {
  const fixed = (action: Judgement["action"], mandatory: boolean, reason: string): Judgement => ({
    action,
    mandatory,
    delay: 0,
    live: false,
    reason,
    passed: [],
  });
  if (EVENTS.get(header.event)?.use === "control") {
    return fixed("log", false, `${header.event} controls weather radio transmitters and never airs.`);
  }
  const here = anyOverlap(settings.station.locations, header.locations);
  if (here && isNational(header.event)) return fixed("forward", true, "It must air at once (11.51(m), (n)).");
  const ruled = byRules(header, settings);
  if (here && header.event === "RMT") {
    const must = "A monthly test must air within 60 minutes (11.61(a)(1)).";
    if (ruled.action === "log") return fixed("forward", true, must);
    return { ...ruled, mandatory: true, reason: `${ruled.reason} ${must}` };
  }
  if (header.event === "EAN" && ruled.action !== "forward") {
    const reason = "A national message that names none of this station's area waits for the operator.";
    return { ...fixed("hold", false, reason), unusual: true };
  }
  return ruled;
}

/** Time, mode and duplicates play no part here. */
export function judge(header: Header, settings: Settings): Judgement {
  const judgement = byLaw(header, settings);
  if (judgement.action === "log" || ORIGINATORS.has(header.originator)) return judgement;
  const reason = `The originator ${header.originator} is not in 11.31(d), so it waits for the operator.`;
  return { ...judgement, action: "hold", mandatory: false, unusual: true, reason };
}
