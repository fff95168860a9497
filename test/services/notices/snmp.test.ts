import { execFile } from "node:child_process";
import { createSocket } from "node:dgram";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { expect, onTestFinished, test } from "vitest";
import { peer } from "../../hal/line-peer.js";
import { scratchFolder } from "../../support/tocsin.js";
import { alarmOf, eventually, freePort, HOST, SISTERS, TORNADO, unitWith } from "./support.js";

const MIBS = ["-M", "docs:node_modules/net-snmp/lib/mibs", "-m", "SNMPv2-MIB:TOCSIN-MIB"];
const LOGIN = "-v3 -l authPriv -u noc -a SHA-256 -A auth-phrase -x AES -X priv-phrase";
const USER = { enabled: true, host: HOST, user: "noc", authPassword: "auth-phrase", privPassword: "priv-phrase" };

async function agent(fields = {}, stations = {}) {
  const [port, folder] = [await freePort(), scratchFolder()];
  const unit = await unitWith({ snmp: { ...USER, port, ...fields } }, stations);
  const env = { ...process.env, SNMP_PERSISTENT_DIR: folder, SNMPCONFPATH: folder };
  const ask = (tool, login, ...more) =>
    new Promise((resolve) => {
      const args = [...MIBS, "-Oqs", ...login.split(" "), `${HOST}:${port}`, ...more];
      execFile(tool, args, { env }, (error, stdout, stderr) =>
        resolve(stdout + (error ? stderr || error.message : "")),
      );
    });
  return { unit, port, ask, tested: await unit.test("snmp") };
}

test("Net-SNMP's tools read every object by its name in the MIB", async () => {
  const { unit, ask } = await agent();
  await unit.relay();
  unit.alarm("test:a", "Trouble in Doña Ana.");
  const walk = await ask("snmpbulkwalk", `${LOGIN} -t 20 -Cr1000`, "tocsinMIB");
  expect(walk.split("\n").filter((line) => line && !line.includes("No more variables"))).toEqual([
    "tocsinCallSign.0 WXYZ/FM",
    expect.stringMatching(/^tocsinVersion.0 \d/),
    "tocsinMode.0 automatic",
    "tocsinOnAir.0 false",
    "tocsinHoldOff.0 false",
    "tocsinAlertsWaiting.0 0",
    "tocsinAlarmCount.0 1",
    "tocsinClockTrusted.0 true",
    "tocsinFeedState.0 off",
    "tocsinFeedLastPoll.0 0",
    `tocsinLastSentHeader.0 ${TORNADO}`,
    expect.stringMatching(/^tocsinLastSentTime.0 17731548\d\d$/),
    expect.stringMatching(/^tocsinFlashFree.0 [1-9]\d+ KiB$/),
    "tocsinInputName.1 Input 1",
    "tocsinInputState.1 ok",
    expect.stringMatching(/^tocsinInputLevel.1 -\d+ dBFS$/),
    "tocsinInputLastTest.1 0",
    "tocsinAlarmCode.1 test:a",
    "tocsinAlarmText.1 Trouble in Dona Ana.",
    expect.stringMatching(/^tocsinAlarmSince.1 17731548\d\d$/),
    "tocsinAlarmAcknowledged.1 false",
  ]);
  unit.alarm("test:a", undefined);
  expect(await ask("snmpget", `${LOGIN} -t 20`, "tocsinAlarmCount.0", "sysName.0")).toBe(
    "tocsinAlarmCount.0 0\nsysName.0 WXYZ/FM (simulated)\n",
  );
});

test("with several stations, a table has each by its id, and an alarm says whose it is", async () => {
  const { unit, ask } = await agent({}, SISTERS);
  unit.sim.outputOf("hd2").fault = "unplugged";
  await unit.hearAll();
  const walk = await ask("snmpbulkwalk", `${LOGIN} -t 20`, "tocsinMIB");
  expect(walk.split("\n")).toEqual(
    expect.arrayContaining([
      "tocsinCallSign.0 WXYZ/FM",
      'tocsinStationCallSign."am" WABC/AM',
      'tocsinStationMode."am" manual',
      'tocsinStationAlertsWaiting."am" 1',
      'tocsinStationAlarmCount."main" 0',
      'tocsinStationAlarmCount."hd2" 1',
      "tocsinAlarmStation.1 hd2",
    ]),
  );
});

test("nothing is read without both passphrases, nothing is written, and garbage does no harm", async () => {
  const { port, ask } = await agent();
  const socket = createSocket("udp4");
  onTestFinished(() => void socket.close());
  for (const bytes of fc.sample(fc.uint8Array({ maxLength: 100 }), { seed: 1, numRuns: 100 })) {
    socket.send(Buffer.from([0x30, bytes.length + 3, 2, 1, 3, ...bytes]), port, HOST);
  }
  const logins = [
    "-v2c -c public",
    "-v3 -l noAuthNoPriv -u noc",
    LOGIN.replace("authPriv", "authNoPriv"),
    LOGIN.replace("auth-phrase", "wrong-phrase"),
  ];
  const answers = await Promise.all(logins.map((login) => ask("snmpget", `${login} -t 1 -r 0`, "tocsinCallSign.0")));
  for (const answer of answers) expect(answer).toMatch(/Timeout|Authentication failure/);
  expect(await ask("snmpset", `${LOGIN} -t 20 -Ir`, "tocsinCallSign.0", "s", "OTHER")).toContain("notWritable");
  expect(await ask("snmpget", `${LOGIN} -t 20`, "tocsinCallSign.0")).toBe("tocsinCallSign.0 WXYZ/FM\n");
});

test("snmptrapd gets a trap for the test, each alert and each alarm", async () => {
  const [port, folder] = [await freePort(), scratchFolder()];
  const config = join(folder, "traps.conf");
  const engineId = "0x80001f88045758595a2f464d";
  writeFileSync(config, `createUser -e ${engineId} noc SHA-256 auth-phrase AES priv-phrase\nauthUser log noc priv\n`);
  const options = ["-f", "-Le", "-C", "-c", config, "-X", "-n", "-Oqs"];
  const receiver = peer("snmptrapd", [...options, ...MIBS, `udp:${HOST}:${port}`], {
    env: { SNMP_PERSISTENT_DIR: folder },
  });
  await eventually(() => expect(receiver.output()).toContain("NET-SNMP version"));
  const { unit, tested } = await agent({ traps: [{ host: HOST, port }] });
  expect(tested).toEqual({ ok: true, text: expect.stringContaining(engineId) });
  await unit.relay();
  unit.alarm("test:a", "Trouble.");
  unit.alarm("test:a", undefined);
  const traps = () => [...receiver.output().matchAll(/snmpTrapOID.0 tocsin(\w+)/g)].map(([, name]) => name);
  await eventually(() =>
    expect(traps()).toEqual(["Test", "AlertReceived", "AlertStarted", "AlertEnded", "AlarmRaised", "AlarmCleared"]),
  );
  expect(receiver.output()).toMatch(
    /tocsinEventCode.0 TOR\ttocsinEventText.0 .*went on air\ttocsinEventHeader.0 ZCZC-WXR-TOR/,
  );
  expect(receiver.output()).not.toContain("tocsinEventStation");
  await unit.sim.running.controls.changeSettings({ patch: { stations: SISTERS } }, "ann");
  await unit.hearAll(TORNADO.replace("TOR", "SVR"));
  await eventually(() => expect(receiver.output()).toMatch(/tocsinCallSign.0 WABC.AM\t.*\ttocsinEventStation.0 am/));
});

test("a port that is taken is an alarm until it is free", async () => {
  const socket = createSocket("udp4");
  await new Promise((resolve) => socket.bind(0, HOST, resolve));
  const unit = await unitWith({ snmp: { ...USER, port: socket.address().port } });
  expect(await alarmOf(unit, "snmp")).toContain("EADDRINUSE");
  socket.close();
  await eventually(() => expect(unit.alarms()).toEqual({}));
});
