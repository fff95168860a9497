import { execFileSync } from "node:child_process";
import { writeFileSync } from "node:fs";
import { userInfo } from "node:os";
import { join } from "node:path";
import { expect, test } from "vitest";
import { peer } from "../../hal/line-peer.js";
import { scratchFolder } from "../../support/tocsin.js";
import { alarmOf, certificate, eventually, freePort, HOST, SISTERS, TORNADO, unitWith } from "./support.js";

async function broker(port, lines = ["allow_anonymous true"]) {
  const config = join(scratchFolder(), "mosquitto.conf");
  writeFileSync(config, [`user ${userInfo().username}`, `listener ${port} ${HOST}`, ...lines, ""].join("\n"));
  const mosquitto = peer("mosquitto", ["-c", config, "-v"]);
  await eventually(() => expect(mosquitto.output()).toContain("running"));
  return mosquitto;
}

async function subscriber(mosquitto, port) {
  const client = peer("mosquitto_sub", ["-h", HOST, "-p", `${port}`, "-t", "#", "-v"]);
  await eventually(() => expect(client.output() + mosquitto.output()).toContain("Sending SUBACK"));
  return (topic) =>
    [...client.output().matchAll(new RegExp(`^tocsin/WXYZ-FM/${topic} (.*)\n`, "gm"))].map(([, json]) =>
      JSON.parse(json),
    );
}

test("Mosquitto gets the status and the events, and announces the unit's loss", async () => {
  const port = await freePort();
  const mosquitto = await broker(port);
  const unit = await unitWith({ mqtt: { enabled: true, host: HOST, port, tls: false } });
  expect(await unit.test("mqtt")).toMatchObject({ ok: true });
  const messages = await subscriber(mosquitto, port);
  await eventually(() =>
    expect([messages("online"), messages("status")]).toMatchObject([[true], [{ onAir: false, alarms: [] }]]),
  );
  await unit.relay();
  unit.alarm("test:a", "Trouble.");
  await eventually(() => expect(messages("events/received")).toMatchObject([{ header: TORNADO }]));
  await eventually(() => expect(messages("status").at(-1).alarms).toMatchObject([{ code: "test:a" }]));
  expect(JSON.stringify(messages("status"))).not.toContain('"station');
  await unit.stop();
  await eventually(() => expect(messages("online")).toEqual([true, false]));
});

test("a broker that dies is an alarm, and gets what it missed when it is back", async () => {
  const port = await freePort();
  const first = await broker(port);
  const unit = await unitWith({ mqtt: { enabled: true, host: HOST, port, tls: false } });
  expect(await unit.test("mqtt")).toMatchObject({ ok: true });
  await first.stop();
  expect(await alarmOf(unit, "mqtt")).toContain("ECONNREFUSED");
  await unit.relay();
  const second = await broker(port);
  await eventually(() => expect(second.output()).toMatch(/WXYZ-FM\/online.*events\/received.*events\/sent-end/s));
  await eventually(() => expect(unit.alarms()).toEqual({}));
});

test("TLS and a login work, and a wrong password is named", async () => {
  const [port, passwords, { cert, certFile, keyFile }] = [
    await freePort(),
    join(scratchFolder(), "passwords"),
    certificate(),
  ];
  execFileSync("mosquitto_passwd", ["-b", "-c", passwords, "eas", "right"]);
  await broker(port, [`certfile ${certFile}`, `keyfile ${keyFile}`, `password_file ${passwords}`]);
  const unit = await unitWith({
    authority: cert,
    mqtt: { enabled: true, host: HOST, port, user: "eas", password: "wrong" },
  });
  expect(await alarmOf(unit, "mqtt")).toContain("Not authorized");
  await unit.change({ mqtt: { password: "right", topic: "eas/wxyz" } });
  expect(await unit.test("mqtt")).toEqual({ ok: true, text: expect.stringContaining("eas/wxyz/events/test") });
});

test("with several stations, the status holds each one and the events say whose they are", async () => {
  const port = await freePort();
  const messages = await subscriber(await broker(port), port);
  const unit = await unitWith({ mqtt: { enabled: true, host: HOST, port, tls: false } }, SISTERS);
  await unit.hearAll();
  const am = { callSign: "WABC/AM", mode: "manual", waiting: [{ event: "TOR", state: "held" }] };
  await eventually(() => expect(messages("status").at(-1)).toMatchObject({ mode: "automatic", stations: { am } }));
  await eventually(() =>
    expect(messages("events/received").map(({ station }) => station)).toEqual(["main", "am", "hd2"]),
  );
});
