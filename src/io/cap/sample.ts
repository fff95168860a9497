/** The simulator's demonstration alert. It is unsigned: a simulated unit knows its sender, and a real one rejects it. */

import { type Instant, minutes } from "../../core/base/time.js";
import { isLocationCode, MAX_LOCATIONS } from "../../core/same/header.js";
import { WHOLE_COUNTRY } from "../../core/same/locations.js";

export const SAMPLE_SENDER = "simulator@tocsin.invalid";

const WORDS = [
  {
    language: "en-US",
    description: "This is a demonstration of an alert from the CAP feed. There is no emergency.",
    instruction: "No action is needed.",
  },
  {
    language: "es-US",
    description: "Esta es una demostración de una alerta recibida por CAP. No hay ninguna emergencia.",
    instruction: "No es necesario hacer nada.",
  },
];

const capStamp = (at: Instant): string => `${new Date(at).toISOString().slice(0, 19)}-00:00`;
const pair = (element: string, name: string, value: string): string =>
  `<${element}><valueName>${name}</valueName><value>${value}</value></${element}>`;

export function sampleCapAlert({ now, locations }: { now: Instant; locations: readonly string[] }): string {
  const codes = locations.filter(isLocationCode).slice(0, MAX_LOCATIONS);
  const geocodes = (codes.length > 0 ? codes : [WHOLE_COUNTRY]).map((code) => pair("geocode", "SAME", code));
  const infos = WORDS.map(
    ({ language, description, instruction }) => `
  <info>
    <language>${language}</language>
    <category>Safety</category>
    <event>Civil Emergency Message</event>
    <urgency>Immediate</urgency>
    <severity>Severe</severity>
    <certainty>Observed</certainty>
    ${pair("eventCode", "SAME", "CEM")}
    <expires>${capStamp(now + minutes(30))}</expires>
    <senderName>Tocsin</senderName>
    <description>${description}</description>
    <instruction>${instruction}</instruction>
    ${pair("parameter", "EAS-ORG", "CIV")}
    <area><areaDesc>The station's area</areaDesc>${geocodes.join("")}</area>
  </info>`,
  );
  return `<?xml version="1.0" encoding="UTF-8"?>
<alert xmlns="urn:oasis:names:tc:emergency:cap:1.2">
  <identifier>demonstration-${Math.floor(now)}</identifier>
  <sender>${SAMPLE_SENDER}</sender>
  <sent>${capStamp(now)}</sent>
  <status>Actual</status>
  <msgType>Alert</msgType>
  <scope>Public</scope>
  <code>IPAWSv1.0</code>${infos.join("")}
</alert>
`;
}
