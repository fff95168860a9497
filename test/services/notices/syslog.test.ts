import { createSocket } from "node:dgram";
import { createServer } from "node:net";
import { createServer as createTlsServer } from "node:tls";
import { expect, onTestFinished, test } from "vitest";
import { alarmOf, certificate, eventually, freePort, HOST, HOSTILE, TORNADO, unitWith } from "./support.js";

function collector(transport, port, credentials) {
  const messages = [];
  const unframe = async (socket) => {
    for (let rest = Buffer.concat(await socket.toArray()); rest.length > 0; ) {
      const start = rest.indexOf(" ") + 1;
      const end = start + Number(rest.subarray(0, start));
      messages.push(rest.subarray(start, end).toString());
      rest = rest.subarray(end);
    }
  };
  const server =
    transport === "udp"
      ? createSocket("udp4", (bytes) => messages.push(String(bytes))).bind(port, HOST)
      : (transport === "tls" ? createTlsServer(credentials, unframe) : createServer(unframe)).listen(port, HOST);
  onTestFinished(() => void server.close());
  return messages;
}

test.each(["udp", "tcp", "tls"])(
  "over %s, entries wait for a dead server and each stays one message",
  async (transport) => {
    const [port, { key, cert }] = [await freePort(), certificate()];
    const unit = await unitWith({ authority: cert, syslog: { enabled: true, host: HOST, port, transport } });
    unit.record(HOSTILE);
    expect(await alarmOf(unit, "syslog")).toContain("ECONNREFUSED");
    const messages = collector(transport, port, { key, cert });
    await eventually(() => expect(messages.at(-1)).toContain("Cleared: Notices through syslog fail"));
    const [start, text] = messages.find((message) => message.includes(TORNADO)).split("\ufeff");
    expect(start).toMatch(/^<133>1 2026-03-10T15:00:00.100Z \S+ tocsin - received \[meta sequenceId="\d+"\] $/);
    expect(text).toBe(
      `WXYZ/FM (simulated): Heard. | Evacúe . RCPT TO:<x@example.org> <!channel> @everyone [a](b)  [2J | ${TORNADO}`,
    );
    expect(messages.at(-2)).toMatch(/^<131>1 .* alarm /);
  },
);
