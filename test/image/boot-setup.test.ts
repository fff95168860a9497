import { execFileSync, spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { parseSetup } from "../../src/boot/setup-file.js";
import { scratchFolder } from "../support/tocsin.js";

const TEMPLATE = readFileSync("image/boot/tocsin.txt", "utf8");
const KEY = `ssh-ed25519 AAAA${"x".repeat(64)} pat@laptop`;
const FILLED_IN = TEMPLATE.replace(/^# ([\w-]+ = )/gm, "$1").replace("ssh-ed25519 AAAA...", KEY);
const parse = (text) => parseSetup(Buffer.from(text));

/** Boots with these files on the boot partition, and gives a reader of what was made of them. */
function bootWith(files) {
  const [boot, made] = [scratchFolder(), scratchFolder()];
  for (const [name, bytes] of Object.entries(files)) writeFileSync(join(boot, name), bytes);
  execFileSync(process.execPath, ["dist/src/boot/main.js", boot, made]);
  return (name) => (existsSync(join(made, name)) ? readFileSync(join(made, name), "utf8") : undefined);
}

test("an untouched card asks for an address, has no SSH, and admits only private networks", () => {
  const made = bootWith({ "tocsin.txt": TEMPLATE });
  expect([made("problems.txt"), made("authorized_keys"), made("hostname")]).toEqual(["", "", "tocsin\n"]);
  expect([made("wired.network"), made("audio.network")]).toEqual([expect.stringContaining("DHCP=yes"), ""]);
  expect(made("firewall.nft")).toContain(
    "allowed4 { 10.0.0.0/8, 172.16.0.0/12, 192.168.0.0/16, 169.254.0.0/16, 100.64.0.0/10 }",
  );
  expect(made("firewall.nft")).toContain("tcp_ports { 8443 }");
});

test("every example in the template works", () => {
  const made = bootWith({ "tocsin.txt": FILLED_IN });
  expect([made("problems.txt"), made("authorized_keys")]).toEqual(["", `${KEY}\n`]);
  expect(made("wired.network")).toContain("Address=192.168.1.50/24\nGateway=192.168.1.1\nDNS=192.168.1.1\n");
  expect(made("audio.network")).toMatch(/Name=eth1\n.*Address=192.168.2.50\/24\n.*Destination=239.0.0.0\/8\n/s);
  expect(made("chrony.sources")).toBe("server 192.168.1.1 iburst\nserver time.nist.gov iburst\n");
  expect(made("firewall.nft").match(/\w+ \{.*/g)).toEqual([
    "allowed4 { 192.168.1.10, 10.20.0.0/16 }",
    "tcp_ports { 8443, 22, 4001 }",
    "udp_ports { 5353, 1161 }",
    'audio_interfaces { "eth1" }',
  ]);
});

test("the file reads the same as Notepad saves it", () => {
  const windows = `\ufeff${FILLED_IN.replaceAll("\n", " \r\n")}`;
  for (const encoding of ["utf8", "utf16le"])
    expect(parseSetup(Buffer.from(windows, encoding))).toEqual(parse(FILLED_IN));
});

test("a wrong line is named and left out, and never opens the firewall wider", () => {
  const { setup, problems } = parse(
    "allow = 10.0.0.0/33 }\nnaem = x\nname = eas\nssh-key = hunter2\nopen-ports = tcp/0",
  );
  expect(setup).toMatchObject({ name: "eas", allow: [], sshKeys: [], openPorts: [] });
  expect(problems.map((problem) => /line (\d)/.exec(problem)[1]).join()).toBe("1,1,2,4,5");
  expect(problems.join()).not.toContain("hunter2");
});

test("only addresses and ports pass from the unit into the firewall's rules", () => {
  const file = join(scratchFolder(), "needs.json");
  const rulesFor = (flow, name) => {
    writeFileSync(
      file,
      JSON.stringify({ interface: name, admit: [{ address: "239.69.1.10", port: 5004, ...flow }], mark: [] }),
    );
    return spawnSync(process.execPath, ["dist/src/boot/audio-firewall.js", file], { encoding: "utf8" }).stdout;
  };
  expect(rulesFor({ sender: "192.0.2.7" }, "eth1")).toContain(
    'audio_in iifname "eth1" ip saddr 192.0.2.7 ip daddr 239.69.1.10 udp dport 5004 accept',
  );
  expect([rulesFor({ sender: "192.0.2.7\n" }), rulesFor({}, 'eth1" accept')]).toEqual(["", ""]);
});

test("settings that would stop the unit from starting never reach it", () => {
  const good = { station: { callSign: "WXYZ/FM" } };
  expect(bootWith({ "tocsin-settings.json": JSON.stringify(good) })("settings.json")).toBe(JSON.stringify(good));
  const made = bootWith({ "tocsin-settings.json": '{"station": {"callsign": "WXYZ"}}', "tocsin.txt.txt": "" });
  expect(made("settings.json")).toBeUndefined();
  expect(made("problems.txt")).toMatch(/station.callsign: is not a known key.*rename it to tocsin.txt/s);
});
