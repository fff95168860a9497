/** Our own mocks of a Livewire node and a WheatNet blade, on loopback. No real one has confirmed them. */
import { once } from "node:events";
import { createServer } from "node:net";
import { createInterface } from "node:readline";
import { onTestFinished } from "vitest";

async function serve(answer) {
  const peers = new Set();
  const server = createServer((socket) => {
    const peer = { socket, say: (line) => node.mute || socket.write(`${line}\r\n`), subscribed: new Set() };
    peers.add(peer);
    node.connections++;
    socket.on("error", () => {}).on("close", () => peers.delete(peer));
    createInterface({ input: socket })
      .on("error", () => {})
      .on("line", (line) => node.mute || answer(line, peer));
  });
  const node = {
    host: "127.0.0.1",
    port: 0,
    connections: 0,
    /** It stays connected, and neither hears nor speaks. */
    mute: false,
    /** It answers, and takes no write. */
    stuck: false,
    tell(topic, line) {
      for (const peer of peers) if (!topic || peer.subscribed.has(topic)) peer.say(line);
    },
    isWatched: (topic) => [...peers].some(({ subscribed }) => subscribed.has(topic)),
    dropConnections() {
      for (const { socket } of peers) socket.destroy();
    },
    unplug() {
      server.close();
      node.dropConnections();
    },
    async plugIn() {
      await once(server.listen(node.port, node.host), "listening");
      node.port = server.address().port;
    },
  };
  await node.plugIn();
  onTestFinished(node.unplug);
  return node;
}

/** Like some real ones, it does not echo a write. */
export async function livewireNode({ password = "" } = {}) {
  const pins = { "GPI 1": "hhhhh", "GPO 1": "hhhhh", "GPO 2": "hhhhh" };
  const routes = { 1: "239.192.0.101" };
  const history = [];
  function change(table, key, value) {
    if (table[key] === value || node.stuck) return;
    table[key] = value;
    history.push(value);
  }
  const node = await serve((line, peer) => {
    const [verb, subject, value] = line.split(" ");
    const port = `${verb} ${subject}`;
    if (verb === "LOGIN" && (subject ?? "") === password) peer.mayWrite = true;
    else if (verb === "VER") peer.say('VER LWRP:1.4.2 DEVN:"node" NSRC:4 NDST:1 NGPI:1 NGPO:2');
    else if (verb === "ADD") {
      peer.subscribed.add(subject);
      const ports = Object.entries(pins).filter(([name]) => name.startsWith(subject));
      for (const reply of ["BEGIN", ...ports.map((entry) => entry.join(" ")), "END"]) peer.say(reply);
    } else if (pins[port] && !value) peer.say(`${port} ${pins[port]}`);
    else if (pins[port] && peer.mayWrite)
      change(
        pins,
        port,
        value.replace(/x/g, (_, at) => pins[port][at]),
      );
    else if (port === "DST 1" && !value) peer.say(`DST 1 NAME:"Air" ADDR:"${routes[1]} <Program>"`);
    else if (port === "DST 1" && peer.mayWrite) change(routes, 1, value.split('"')[1]);
    else peer.say("ERROR 1000 bad command");
  });
  return Object.assign(node, {
    pins,
    routes,
    history,
    setInput(levels) {
      pins["GPI 1"] = levels.toLowerCase();
      node.tell("GPI", `GPI 1 ${levels}`);
    },
  });
}

/** It reports a pin only when it changes, which is the least that a real one may do. */
export async function wheatnetBlade() {
  const levels = {};
  const setPin = (pin, level) => {
    if ((levels[pin] ?? 0) === level) return;
    levels[pin] = level;
    blade.tell(String(pin), `<SLIOEVENT:${pin}|LVL:${level}>`);
  };
  const blade = await serve((line, peer) => {
    const [, verb, pin, level] = /^<(SLIO|SLIOSUB):(\d+)\|LVL:([01])>$/.exec(line) ?? [];
    if (line === "<SYS?SLIO>") peer.say("<SYS|SLIO:128>");
    else if (verb === "SLIOSUB") peer.subscribed.add(pin);
    else if (verb && !blade.stuck) setPin(pin, Number(level));
  });
  return Object.assign(blade, { levels, setPin });
}
