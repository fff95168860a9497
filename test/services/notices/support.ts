import { execFileSync } from "node:child_process";
import { EventEmitter, once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { onTestFinished } from "vitest";
import { MESSAGE_RATE } from "../../../src/core/same/signal.js";
import { NoticeService } from "../../../src/services/notices/service.js";
import { dataBursts, eventually, headerAudio, station, TORNADO } from "../../core/protocols/support.js";
import { scratchFolder } from "../../support/tocsin.js";

export { eventually, freePort, TORNADO } from "../../core/protocols/support.js";
export const HOST = "127.0.0.1";
export const SISTERS = {
  am: { station: { callSign: "WABC/AM", timeZone: "America/Chicago" }, mode: "manual" },
  hd2: { station: { callSign: "WXYZ/HD2" } },
};

/** The whole unit on its virtual clock, and the notices beside it in real time, with short waits. */
export async function unitWith(notices, stations = {}) {
  const unit = await station({ notices, stations, ports: { com1: { protocol: "eas-data" } } });
  const current = () => unit.sim.running.unit;
  let events = new EventEmitter();
  let service: NoticeService | undefined;
  await unit.sim.run(0.1);

  function start() {
    const own = new EventEmitter();
    events = own;
    for (const name of ["entry", "settings"]) current().events.on(name, (value) => own.emit(name, value));
    const link = {
      status: () => current().status(),
      settings: () => current().settings(),
      on(name, listener) {
        own.on(name, listener);
        return () => own.off(name, listener);
      },
      call: {
        record: async (record) => current().record(record),
        alarm: async (code, text) => alarm(code, text),
        noticeTested: async (_, outcome) => own.emit("tested", outcome),
      },
    };
    service = new NoticeService(link, unit.sim.flash, 20);
  }

  async function stop() {
    await service?.close();
    service = undefined;
  }

  function alarm(code, text) {
    current().alarms.set(code, text);
    current().settle();
    events.emit("status");
  }

  onTestFinished(stop);
  start();
  return {
    ...unit,
    start,
    stop,
    alarm,
    record: (record) => current().record(record),
    /** Every station hears it. */
    async hearAll(header = TORNADO) {
      unit.sim.board.input(1).play(headerAudio(header, MESSAGE_RATE));
      await unit.runTo(() => unit.of("received", { header }).length > 0);
      events.emit("status");
    },
    alarms: () =>
      Object.fromEntries(
        current()
          .status()
          .alarms.map(({ code, text }) => [code, text]),
      ),
    change: (patch) => unit.sim.running.controls.changeSettings({ patch: { notices: patch } }, "ann"),
    async relay(header = TORNADO) {
      const before = unit.of("air-end").length;
      unit.send("com1", dataBursts(header) + dataBursts("NNNN"));
      await unit.runTo(() => unit.of("air-end").length > before);
      events.emit("status");
    },
    async setDate(text) {
      unit.sim.board.clock.setDate(Date.parse(text));
      await unit.sim.run(0.1);
      events.emit("status");
    },
    async test(channel) {
      events.emit("noticeTest", { ticket: 1, channel });
      return (await once(events, "tested"))[0];
    },
  };
}

/** Answers each POST with `answer(body)`, and keeps those that it took. */
export async function webServer(create = createServer) {
  const web = {
    calls: [],
    attempts: 0,
    answer: () => 204,
    url: "",
    bodies: () => web.calls.map(({ body }) => JSON.parse(body)),
  };
  const server = create(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const status = web.answer(body);
    web.attempts++;
    if (status < 300) web.calls.push({ body, headers: request.headers });
    response.writeHead(status, { Location: "/elsewhere" }).end();
  }).listen(0, HOST);
  onTestFinished(() => void server.close());
  await once(server, "listening");
  web.url = `http://${HOST}:${server.address().port}/hook/token123`;
  return web;
}

/** Signed by itself, for the loopback address. */
export function certificate() {
  const folder = scratchFolder();
  const [keyFile, certFile] = [join(folder, "key.pem"), join(folder, "cert.pem")];
  const key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", keyFile];
  const subject = ["-subj", "/CN=test", "-addext", `subjectAltName=IP:${HOST}`];
  execFileSync("openssl", ["req", "-x509", ...key, ...subject, "-out", certFile], { stdio: "pipe" });
  return { keyFile, certFile, key: readFileSync(keyFile, "utf8"), cert: readFileSync(certFile, "utf8") };
}

export const alarmOf = (unit, channel) =>
  eventually(() => unit.alarms()[`notice-failed:${channel}`] ?? Promise.reject(new Error(`no alarm for ${channel}`)));

export const HOSTILE = {
  kind: "received",
  alert: "a1",
  header: TORNADO,
  source: { kind: "cap", id: "ipaws", name: "IPAWS" },
  verdict: "hold",
  text: "Heard.",
  alertText: "Evacúe\r\n.\r\nRCPT TO:<x@example.org>\n<!channel> @everyone [a](b) \x1b[2J",
};
