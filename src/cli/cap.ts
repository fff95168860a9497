import { type Command, InvalidArgumentError, Option } from "commander";
import { type Instant, isTimeZone } from "../core/base/time.js";
import type { CapReport } from "../io/cap/report.js";

interface Options {
  json?: boolean;
  source: "ipaws" | "other";
  now?: Instant;
  callSign: string;
  timeZone: string;
  language?: string[];
  unsigned?: "reject" | "accept";
  trust?: string[];
}

const checked =
  (isGood: (text: string) => boolean, advice: string) =>
  (text: string): string => {
    if (!isGood(text)) throw new InvalidArgumentError(advice);
    return text;
  };

const isTime = (text: string): boolean =>
  /^\d{4}-\d\d-\d\d[T ].*(Z|[+-]\d\d:?\d\d)$/.test(text) && !Number.isNaN(Date.parse(text));
const time = checked(isTime, "Give a time with its zone, such as 2026-03-10T15:00:00Z.");
const callSign = checked((text) => /^[A-Z0-9][A-Z0-9/ -]{0,7}$/.test(text), "Give 1 to 8 capitals, digits or /.");
const timeZone = checked(isTimeZone, "Give an IANA time zone, such as America/Detroit.");
const language = checked((text) => /^[a-z]{2,3}$/.test(text), "Give a language code such as en or es.");

function forPeople(report: CapReport): string {
  const rows = [
    ["Outcome", `${report.outcome}: ${report.reason}`],
    ["Signature", report.signer ? `${report.signature}, by ${report.signer}` : report.signature],
    ["Header", report.header],
    ["Audio", report.audio],
    ["Text", report.text],
  ];
  return rows.flatMap(([name, value]) => (value ? `${`${name}:`.padEnd(11)}${value}` : [])).join("\n");
}

export function define(command: Command): void {
  command
    .description("say what the unit would make of a CAP message, before the station's rules; uses no network")
    .argument("<file>", "the message's XML, or - for standard input")
    .option("--json", "print one JSON object")
    .addOption(new Option("--source <feed>", "where it came from").choices(["ipaws", "other"]).default("ipaws"))
    .option("--now <time>", "judge it and its certificates at this time", (text) => Date.parse(time(text)))
    .option("--call-sign <id>", "the header's sender", callSign, "NOCALL")
    .option("--time-zone <zone>", "for the times in the text", timeZone, "UTC")
    .option(
      "--language <code>",
      "the station's language (default: en); repeat for more",
      (text, earlier: string[] = []) => [...earlier, language(text)],
    )
    .addOption(
      new Option("--unsigned <policy>", "default: reject from IPAWS, accept from others").choices(["reject", "accept"]),
    )
    .option("--trust <pem>", "certificates to use as if uploaded; repeat for more", (path, earlier: string[] = []) => [
      ...earlier,
      path,
    ])
    .action(async (file: string, options: Options) => {
      const { reportOnFile } = await import("../io/cap/report.js");
      const ipaws = options.source === "ipaws";
      const report = await reportOnFile(file, options.trust ?? [], {
        policy: { ipaws, unsigned: options.unsigned ?? (ipaws ? "reject" : "accept"), overrideBlockChannel: false },
        audience: { callSign: options.callSign, timeZone: options.timeZone, languages: options.language ?? ["en"] },
        now: options.now ?? Date.now(),
      });
      console.log(options.json ? JSON.stringify(report) : forPeople(report));
    });
}
