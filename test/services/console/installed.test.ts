/** The console as an installed unit runs it: HTTPS, and codes on the OLED. The test stands in for the unit. */
import { execFileSync, fork } from "node:child_process";
import { X509Certificate } from "node:crypto";
import { once } from "node:events";
import { mkdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { scratchFolder } from "../../support/tocsin.js";
import { Client } from "./client.js";
import { PASSWORD, STATION, until } from "./unit.js";

async function startConsole(dataFolder: string) {
  const child = fork("dist/src/services/console/main.js", { serialization: "advanced", execArgv: [] });
  const exited = once(child, "exit");
  const stop = () => child.kill() && exited;
  onTestFinished(async () => void (await stop()));
  const calls: { name: string; args }[] = [];
  const status = { simulated: false, callSign: "WXYZ/FM", at: Date.now() };
  child.on("message", ({ type, id, name, args }) => {
    if (type === "call") calls.push({ name, args });
    const hello = {
      launch: { dataFolder, host: "127.0.0.1", port: 0 },
      status,
      settings: parseSettings({ station: STATION }),
    };
    child.send(type === "ready" ? { type: "hello", ...hello } : { type: "reply", id }, () => {});
  });
  const last = (wanted: string) => calls.findLast(({ name }) => name === wanted)?.args;
  await until(() => last("consoleReady"));
  const certificate = () =>
    readFileSync(join(dataFolder, "console/https.pem"), "utf8").replace(/.*?(?=-----BEGIN CERT)/s, "");
  return {
    calls,
    last,
    stop,
    certificate,
    tell: (name: string, value: unknown) => child.send({ type: "event", name, value }),
    /** Trusts the unit's certificate alone, and checks its name. */
    client: () => new Client(last("consoleReady")[0][0], { ca: certificate() }),
    tvUrl: () => new URL(readFileSync(join(dataFolder, "run/tv-url"), "utf8")),
  };
}

async function holdPort() {
  const server = createServer().listen(0, "127.0.0.1");
  onTestFinished(() => void server.close());
  await once(server, "listening");
  return { port: server.address().port, free: () => once(server.close(), "close") };
}

test("it serves HTTPS with a key of its own, and the key at the panel recovers a lost password", async () => {
  const folder = scratchFolder();
  const first = await startConsole(folder);
  const claim = (client: Client, code: string, password: string) =>
    client.call("POST", "/api/claim", { code, name: "ann", password });
  expect(first.client().url).toMatch(/^https:/);
  expect(statSync(join(folder, "console/https.pem")).mode & 0o077).toBe(0);
  expect((await first.client().call("POST", "/api/session/guest", {})).status).toBe(403);
  const claimed = await claim(first.client(), first.last("showAccessCode")[0], PASSWORD);
  expect(claimed.headers["set-cookie"]?.[0]).toContain("; Secure");
  expect(first.last("showAccessCode")).toEqual([undefined]);
  const [certificate, token] = [first.certificate(), first.tvUrl().search];
  await first.stop();

  const second = await startConsole(folder);
  expect([second.certificate(), second.tvUrl().search, second.last("consoleReady")[1]]).toEqual([
    certificate,
    token,
    undefined,
  ]);
  const thief = second.client();
  await thief.ok("POST", "/api/session", { name: "ann", password: PASSWORD });
  second.tell("recovery", null);
  const code = await until(() => second.last("showAccessCode")[0]);
  expect((await claim(second.client(), code, PASSWORD)).json.text).toContain("must differ");
  expect((await claim(second.client(), code, "zp2wq-8h6xk-vm9bd-q7t")).status).toBe(200);
  expect(second.last("record")[0].action).toBe("recover");
  expect((await thief.call("GET", "/api/users")).status).toBe(401);

  const screen = new Client(second.tvUrl().origin);
  expect((await screen.get(`/api/television${token}`)).callSign).toBe("WXYZ/FM");
  expect((await screen.call("GET", "/api/session")).status).toBe(404);
});

test("damaged files leave a console that can be claimed, and a wrong certificate does not replace a good one", async () => {
  const folder = scratchFolder();
  mkdirSync(join(folder, "console"));
  for (const name of ["https.pem", "accounts.json"]) writeFileSync(join(folder, "console", name), "\0\0\0");
  const unit = await startConsole(folder);
  expect(unit.calls.find(({ name }) => name === "record")?.args[0].text).toContain("accounts.json was damaged");
  const admin = unit.client();
  await admin.ok("POST", "/api/claim", { code: unit.last("showAccessCode")[0], name: "ann", password: PASSWORD });

  const request =
    "req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 9 -subj /CN=eas -addext subjectAltName=IP:127.0.0.1 -keyout -";
  const own = execFileSync("openssl", request.split(" "), { stdio: "pipe", encoding: "utf8" });
  const key = own.slice(0, own.indexOf("-----BEGIN CERT"));
  expect((await admin.call("PUT", "/api/https", Buffer.from(key + unit.certificate()))).json.text).toContain(
    "belongs to its private key",
  );
  await admin.ok("PUT", "/api/https", Buffer.from(`\ufeff${own.replaceAll("\n", "\r\n")}`, "utf16le"));
  await expect(admin.get("/api/https")).rejects.toThrow(/self.signed/);
  expect(new X509Certificate(unit.certificate()).subject).toBe("CN=eas");
  expect((await unit.client().get("/api/session")).claimed).toBe(true);
  expect(unit.last("alarm")).toEqual(["https-certificate", expect.stringContaining("within 30 days")]);
});

test("the plain television port follows its setting, and one that is taken only raises an alarm", async () => {
  const [spare, taken] = await Promise.all([holdPort(), holdPort()]);
  const unit = await startConsole(scratchFolder());
  const setPort = (plainPort: number) =>
    unit.tell("settings", parseSettings({ console: { television: { plainPort } } }));
  await spare.free();
  setPort(spare.port);
  await until(() => unit.tvUrl().port === String(spare.port));
  setPort(taken.port);
  await until(() => unit.tvUrl().port !== String(spare.port));
  expect(unit.last("alarm")).toEqual(["television-port", expect.stringContaining(`${taken.port}: it is in use`)]);
  expect(await new Client(unit.tvUrl().origin).get("/crawl")).toContain("<!doctype html>");
});
