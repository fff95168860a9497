/** The flash, the log on it, and the feeds. */
import type { Flash } from "../../../hal/ports.js";
import type { Settings } from "../../core/settings/settings.js";
import { checkCertificates, checkFeeds } from "../../io/cap/check.js";
import { flashCause } from "../../io/store/flash-errors.js";
import { verifyLog } from "../../io/store/log-verify.js";
import { type Finding, fail, ok, warn } from "./finding.js";

const PROBE_PATH = "doctor-probe";
const PROBE = Buffer.alloc(64 * 1024, "Tocsin");
/** An alert's header is put on flash before it airs. */
const SLOWEST_WRITE_MS = 2000;
const LEAST_FREE_MB = 100;
const MEND_CARD = "Save a backup from the console, and replace the card.";

export async function checkFlash(flash: Flash): Promise<Finding> {
  let took: number;
  try {
    const began = performance.now();
    await flash.replace(PROBE_PATH, PROBE);
    took = Math.round(performance.now() - began);
    await flash.remove(PROBE_PATH);
  } catch (error) {
    const mend = `Free some space, or reboot to have it repaired. If that does not help: ${MEND_CARD.toLowerCase()}`;
    return fail("Flash", `it cannot be written: ${flashCause(error)}`, mend);
  }
  const freeMb = Math.floor((await flash.space()).free / 1e6);
  const text = `${freeMb.toLocaleString("en-US")} MB is free; a write takes ${took} ms`;
  if (freeMb < LEAST_FREE_MB) return warn("Flash", text, "Remove what is not the unit's, or use a larger card.");
  return took > SLOWEST_WRITE_MS ? warn("Flash", text, `It may be wearing out. ${MEND_CARD}`) : ok("Flash", text);
}

export async function checkLog(flash: Flash): Promise<Finding> {
  const { entries, problems } = await verifyLog(flash, []);
  if (problems.length === 0) return ok("Log", `${entries.toLocaleString("en-US")} entries are intact`);
  return warn(
    "Log",
    problems[0],
    "Keep a copy of the log, and note the cause in it. `tocsin log verify` lists every break.",
  );
}

export async function checkCap({ cap }: Settings, flash: Flash): Promise<Finding[]> {
  const mendFeed = "Check the cable, the gateway, DNS and the clock, and that the station's firewall lets HTTPS out.";
  const feeds = (await checkFeeds(cap, flash)).map((feed) =>
    feed.ok ? ok(feed.name, feed.text) : fail(feed.name, feed.text, mendFeed),
  );
  if (!cap.enabled)
    return [warn("IPAWS feed", "it is turned off", "47 CFR 11.52(d)(2) requires it: set cap.enabled."), ...feeds];
  const { name, text, ok: valid } = await checkCertificates(flash, Date.now());
  return [...feeds, valid ? ok(name, text) : warn(name, text, "Upload FEMA's current certificates in the console.")];
}
