import { judge } from "../../../src/io/cap/judge.js";
import { reportOn } from "../../../src/io/cap/report.js";

/** A little ahead of the real clock, because the test certificates are valid from the moment that they are made. */
export const NOW = Math.ceil(Date.now() / 3_600_000 + 1) * 3_600_000;
export const MINUTE = 60_000;
export const DAY = 1440 * MINUTE;

export const stamp = (at) => `${new Date(at).toISOString().slice(0, 19)}-00:00`;
export const pair = (element, name, value) =>
  `<${element}><valueName>${name}</valueName><value>${value}</value></${element}>`;
export const referenceTo = (identifier) => `eoc@example.org,${identifier},${stamp(NOW)}`;

/** An element, or nothing for null. */
const tag = (name, value) => (value === null ? "" : `<${name}>${value}</${name}>`);

export const area = (codes, name = "SAME") =>
  `<area><areaDesc>Here</areaDesc>${codes.map((code) => pair("geocode", name, code)).join("")}</area>`;

export function resource({
  description = "EAS Broadcast Content",
  type = "audio/x-ipaws-audio-mp3",
  uri = null,
  bytes = null,
}) {
  const embedded = bytes && Buffer.from(bytes).toString("base64");
  return `<resource>${tag("resourceDesc", description)}${tag("mimeType", type)}${tag("uri", uri)}${tag("derefUri", embedded)}</resource>`;
}

export function info({
  language = null,
  event = "CEM",
  expires = stamp(NOW + 30 * MINUTE),
  senderName = null,
  description = "Leave the river bank now.",
  instruction = null,
  originator = "CIV",
  extra = "",
  areas = area(["026087"]),
} = {}) {
  return `<info>${tag("language", language)}<category>Safety</category><event>Tornado Warning</event>
${event === null ? "" : pair("eventCode", "SAME", event)}${tag("expires", expires)}${tag("senderName", senderName)}
<headline>A headline</headline>${tag("description", description)}${tag("instruction", instruction)}
${originator === null ? "" : pair("parameter", "EAS-ORG", originator)}${extra}${areas}</info>`;
}

export function alert({
  version = "1.2",
  identifier = "A1",
  sender = "eoc@example.org",
  sent = stamp(NOW),
  status = "Actual",
  msgType = "Alert",
  scope = "Public",
  code = "IPAWSv1.0",
  references = null,
  infos = undefined,
  ...fields
} = {}) {
  const envelope = Object.entries({ identifier, sender, sent, status, msgType, scope, code, references });
  return `<alert xmlns="urn:oasis:names:tc:emergency:cap:${version}">${envelope.map(([name, value]) => tag(name, value)).join("")}
${(infos ?? [info(fields)]).join("")}</alert>`;
}

export const cancelOf = (target, identifier = `cancel-${target}`) =>
  alert({ identifier, msgType: "Cancel", references: referenceTo(target), infos: [] });
export const updateOf = (target, identifier = `update-${target}`) =>
  alert({ identifier, msgType: "Update", references: referenceTo(target) });

const NO_TRUST = { certificates: [], pins: [], ownRoots: [] };

export function judged(
  xml,
  { ipaws = true, unsigned = "accept", languages = ["en"], trust = NO_TRUST, now = NOW, ...rest } = {},
) {
  return judge(Buffer.from(xml), {
    policy: { ipaws, unsigned, overrideBlockChannel: rest.overrideBlockChannel ?? false },
    audience: { callSign: "WXYZ/FM", timeZone: "America/Detroit", languages, names: rest.names },
    trust,
    now,
    simulated: rest.simulated,
  });
}

export const outcomeOf = (xml, options = {}) => reportOn(judged(xml, options), options.now ?? NOW);
