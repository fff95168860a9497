/** What a CAP message's counties beyond its header, and its shapes, change in one station's judgement of it. */
import { coverageOutline, type Outline } from "../base/geography.js";
import { outlinesMeet } from "../base/overlap.js";
import type { Copy } from "../listening/copy.js";
import { isNational } from "../same/codes.js";
import { MAX_LOCATIONS } from "../same/header.js";
import { anyOverlap, locationName } from "../same/locations.js";
import type { Settings } from "../settings/settings.js";
import { type Judgement, judge } from "./rules.js";

/** Follows "since". */
export const OUTSIDE_COVERAGE = "its CAP message's shape misses the coverage area";

export interface PlacedJudgement extends Judgement {
  /** It is for this station only by a county that its header lacks. */
  readonly beyondHeader?: boolean;
  /** It would have been taken, but for its shape. */
  readonly outsideCoverage?: boolean;
}

/** Other stations would not act on its header, and it would name none of our counties on air, so a person decides. */
function byCounties({ header, cap }: Copy, settings: Settings): PlacedJudgement {
  const judgement = judge(header, settings);
  if (judgement.action !== "log" || !cap?.further) return judgement;
  const { pastHeader, inOtherAreas } = cap.further;
  const further = [...pastHeader, ...inOtherAreas];
  const whole = judge({ ...header, locations: [...header.locations, ...further] }, settings);
  if (whole.action === "log") return whole;
  const served = settings.rules[whole.rule ?? -1]?.locations ?? settings.station.locations;
  const code = further.find((one) => anyOverlap([one], served)) ?? further[0];
  const where = pastHeader.includes(code) ? `after its first ${MAX_LOCATIONS} locations` : "only in a later area";
  const reason = `It names ${locationName(code)} ${where}, which a header leaves out, so it waits for the operator.`;
  return { ...whole, action: "hold", mandatory: false, live: false, unusual: true, beyondHeader: true, reason };
}

/** `outline` is given once, as the message comes. Without it, or without a coverage area, counties decide. */
export function judgeCopy(copy: Copy, settings: Settings, outline?: Outline): PlacedJudgement {
  const judgement = byCounties(copy, settings);
  const { action, rule = -1 } = judgement;
  const exempt = isNational(copy.header.event) || copy.header.event === "RMT";
  if (!outline || action === "log" || exempt || !settings.rules[rule]?.skipOutsideCoverage) return judgement;
  const coverage = coverageOutline(settings.station.coverage);
  if (!coverage || outlinesMeet(coverage, outline)) return judgement;
  const reason = `Rule ${rule + 1} skips it, since ${OUTSIDE_COVERAGE}.`;
  return { ...judgement, action: "log", outsideCoverage: true, reason };
}
