/** Day 069, a Tuesday. */
export const START = Date.parse("2026-03-10T15:00:00Z");
export const CONFIG = {
  station: { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] },
  cap: { enabled: false },
};
export const RECORDED = { rules: [{ action: "forward" }] };

export function header({
  origin = "WXR",
  event = "TOR",
  places = "026087",
  lasts = "0030",
  sent = "0691500",
  sender = "KDTX/NWS",
} = {}) {
  return `ZCZC-${origin}-${event}-${places}+${lasts}-${sent}-${sender}-`;
}

export const TOR = header();
export const RMT = header({ origin: "CIV", event: "RMT", lasts: "0200" });
export const EAN = header({ origin: "PEP", event: "EAN", places: "000000", sender: "WJR/AM  " });
export const sentBy = (text, sender) => text.replace(/[^-]*-$/, `${sender.padEnd(8)}-`);
export const ours = (text) => sentBy(text, "WXYZ/FM");
