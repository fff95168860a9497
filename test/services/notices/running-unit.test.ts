import { existsSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { issueCode } from "../../../src/core/same/validity.js";
import { asOurs, bytes, dataBursts, STATION } from "../../core/protocols/support.js";
import { peer } from "../../hal/line-peer.js";
import { scratchFolder, TOCSIN } from "../../support/tocsin.js";
import { startUnit } from "../console/unit.js";
import { eventually, TORNADO, webServer } from "./support.js";

test("a running unit relays a header from a real serial line, and its notices' process tells a webhook", async () => {
  const [folder, web] = [scratchFolder(), await webServer()];
  const [path, config] = [join(folder, "tty"), join(folder, "config.json")];
  const far = peer("socat", [`pty,raw,echo=0,link=${path}`, "stdio"]);
  await eventually(() => expect(far.output() === "" && existsSync(path)).toBe(true));
  const settings = {
    station: STATION,
    cap: { enabled: false },
    weeklyTest: { automatic: false },
    ports: { com1: { protocol: "eas-data", path } },
    notices: { webhooks: { noc: { url: web.url, alarms: false } } },
  };
  writeFileSync(config, JSON.stringify(settings));
  const unit = peer(process.execPath, [
    TOCSIN,
    "run",
    "--simulate",
    "--data",
    join(folder, "data"),
    "--config",
    config,
    "--port",
    "0",
  ]);
  const header = TORNADO.replace("0691500", issueCode(Date.now()));
  // Opening a serial line drops what waited on it, so the header is repeated until the unit answers.
  await eventually(() => {
    if (unit.output()) far.child.stdin.write(bytes(dataBursts(header) + dataBursts("NNNN")));
    expect(far.output()).toContain(dataBursts(asOurs(header)));
  });
  await eventually(() => expect(web.bodies()).toMatchObject([{ kind: "received", header }, { kind: "sent-start" }]));
});

test("turning the last channel off clears its alarm", async () => {
  const web = await webServer();
  web.answer = () => 503;
  // The port, which nothing answers, gives the webhook an alarm to tell of.
  const ports = { com1: { protocol: "eas-data", path: join(scratchFolder(), "missing") } };
  const unit = await startUnit({
    station: STATION,
    cap: { enabled: false },
    ports,
    notices: { webhooks: { noc: { url: web.url } } },
  });
  onTestFinished(() => unit.stop());
  const admin = await unit.claim();
  await eventually(async () => expect(await admin.get("/metrics")).toContain("notice-failed:webhook:noc"));
  await admin.ok("PATCH", "/api/settings", { notices: { webhooks: { noc: null } } });
  await eventually(async () => expect(await admin.get("/metrics")).not.toContain("notice-failed"));
});
