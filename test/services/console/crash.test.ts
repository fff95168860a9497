import { expect, onTestFinished, test } from "vitest";
import { DiskFlash } from "../../../hal/linux/flash.js";
import { STATION, startUnit, until } from "./unit.js";

test("killing the console does not disturb a relay, and it comes back with its accounts and finishes its restore", async () => {
  const unit = await startUnit({ station: STATION, rules: [{ events: ["RWT"], action: "forward" }] });
  onTestFinished(unit.stop);
  const script = await (await unit.claim()).newToken("operator");
  const screen = await script.listen("/api/television/events");
  await script.ok("POST", "/api/commands", { type: "originate", event: "DMO", practice: true });
  await script.ok("POST", "/api/simulator", { type: "alert", sample: "weekly-test" });
  // Practice must never reach the television pages.
  const first = await until(() => screen.events.find(({ value }) => value.alert));
  expect(first.value.alert.event).toBe("RWT");

  // As if it had died in the middle of a restore.
  const settings = { ...(await script.get("/api/settings")), timing: { holdOffMinutes: 7 } };
  const plan = { by: "ann", settings, locationNames: {}, certificates: [], messages: [] };
  await new DiskFlash(unit.data).replace(
    "console/restore/plan.json",
    Buffer.from(JSON.stringify({ version: 1, value: plan })),
  );

  const killed = unit.consolePid();
  process.kill(killed, "SIGKILL");
  await until(() => unit.output().match(/Console: /g)?.length === 2);
  expect(unit.consolePid()).not.toBe(killed);
  const again = Object.assign(unit.client(), { options: script.options });
  const ends = await until(async () => {
    const { entries } = await again.get("/api/log?kinds=sent-end&event=RWT");
    return entries.length > 0 && entries;
  });
  expect(ends).toMatchObject([{ outcome: "complete", practice: false }]);
  expect((await again.get("/api/log?kinds=alarm&text=service-failed")).entries).toHaveLength(1);
  expect((await again.get("/api/settings")).timing.holdOffMinutes).toBe(7);
});
