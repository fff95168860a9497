import { expect, test } from "vitest";
import { happeningsIn } from "../../../src/services/notices/words.js";
import { eventually, SISTERS, unitWith, webServer } from "./support.js";

test("a chat gets one notice for the stations where the same thing happened, and a program one for each", async () => {
  const [chat, program] = [await webServer(), await webServer()];
  const webhooks = { chat: { url: chat.url, format: "text" }, program: { url: program.url } };
  const unit = await unitWith({ webhooks }, SISTERS);
  await unit.hearAll();
  unit.alarm("test:a", "Trouble.");
  await eventually(() => expect([chat.calls.length, program.calls.length]).toEqual([3, 4]));
  expect(chat.calls.map(({ body }) => body.split("\n")[0])).toEqual([
    "WXYZ/FM, WXYZ/HD2 (simulated): Tornado Warning received, and will air",
    "WABC/AM (simulated): Tornado Warning received, and waits for the operator",
    "WXYZ/FM (simulated): Alarm: Trouble.",
  ]);
  expect(chat.calls[0].body.match(/ZCZC/g)).toHaveLength(1);
  expect(chat.calls[1].body).toMatch(/^WABC.AM: 2026-03-10 10:00:\d\d CDT/m);
  expect(program.bodies().map(({ station, callSign }) => [station, callSign])).toEqual([
    ["main", "WXYZ/FM"],
    ["am", "WABC/AM"],
    ["hd2", "WXYZ/HD2"],
    [undefined, "WXYZ/FM"],
  ]);
});

test("a unit with one station names none", async () => {
  const web = await webServer();
  await (await unitWith({ webhooks: { program: { url: web.url } } })).hearAll();
  await eventually(() => expect(web.bodies()).toMatchObject([{ kind: "received", callSign: "WXYZ/FM" }]));
  expect(web.bodies()[0]).not.toHaveProperty("station");
});

test("no station's notice overtakes an earlier one about the same thing", () => {
  const alarm = (station, code, active) => ({ kind: "alarm", at: 0, station, code, active, text: code });
  const entries = [
    ...[alarm("main", "a", true), alarm("main", "b", true), alarm("am", "b", true), alarm("am", "a", true)],
    ...[alarm("hd2", "a", false), alarm("hd2", "a", true)],
  ];
  expect(happeningsIn(entries).map((group) => group.map((entry) => entries.indexOf(entry)))).toEqual([
    [0, 3],
    [1, 2],
    [4],
    [5],
  ]);
});

test("each station's report goes out once, when its own week has ended", async () => {
  const web = await webServer();
  const unit = await unitWith({ webhooks: { program: { url: web.url } } }, SISTERS);
  const reports = () =>
    web
      .bodies()
      .flatMap(({ kind, station, title }) => (kind === "weekly-report" ? `${station} ${title.split(" ")[0]}` : []));
  async function caughtUp(code) {
    unit.alarm(code, "Trouble.");
    await eventually(() => expect(web.bodies().map((body) => body.code)).toContain(code));
  }
  await caughtUp("test:a");
  await unit.setDate("2026-03-15T06:30:00Z");
  await eventually(() => expect(reports()).toEqual(["main WXYZ/FM", "hd2 WXYZ/HD2"]));
  await caughtUp("test:b");
  await unit.stop();
  await unit.setDate("2026-03-15T07:30:00Z");
  unit.start();
  await eventually(() => expect(reports()).toEqual(["main WXYZ/FM", "hd2 WXYZ/HD2", "am WABC/AM"]));
});
