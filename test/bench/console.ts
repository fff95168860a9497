// The console under load while an alert is on air through real ALSA, and what it costs at rest.
// Usage: npm run bench:console. Run it on an otherwise idle machine.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { connect } from "node:net";
import { availableParallelism, cpus, loadavg } from "node:os";
import { setTimeout as sleep } from "node:timers/promises";
import { wavBytes } from "../../src/io/audio-files/wav.js";
import { STATION, startUnit, until } from "../services/console/unit.js";
import { startSoundCards } from "../support/pulse.js";

const CLIENTS = 50;
const LIMIT_MS = 20;
const RATE = 48_000;
const TONE_HZ = 440;
const TONE_SECONDS = 15;
const REST_SECONDS = Number(process.env.REST_SECONDS ?? 60);
const CLOCK_TICKS = 100;

/** Each client asks again as soon as it has its answer. A bare socket keeps the client's own time out of the figure. */
async function hammer(url: string, authorization: string, running: () => boolean) {
  const { hostname, host, port } = new URL(url);
  const request = `GET /api/status HTTP/1.1\r\nHost: ${host}\r\nAuthorization: ${authorization}\r\n\r\n`;
  const times: number[] = [];
  async function client() {
    const socket = connect(Number(port), hostname).setNoDelay();
    await once(socket, "connect");
    let [began, answer] = [performance.now(), ""];
    socket.write(request);
    for await (const bytes of socket) {
      answer += bytes.toString("latin1");
      const [head, length] = /^HTTP\/1.1 \d+.*?content-length: (\d+).*?\r\n\r\n/s.exec(answer) ?? [];
      if (!head || answer.length < head.length + Number(length)) continue;
      if (!head.startsWith("HTTP/1.1 200")) throw new Error(answer);
      times.push(performance.now() - began);
      if (!running()) return;
      [began, answer] = [performance.now(), ""];
      socket.write(request);
    }
    throw new Error("the console hung up");
  }
  await Promise.all(Array.from({ length: CLIENTS }, client));
  return times.sort((a, b) => a - b);
}

/** A sine obeys x[n] = 2 cos(w) x[n-1] - x[n-2]. A gap, a repeat or a skip breaks that, and so ends a stretch. */
function longestUnbrokenTone(samples: Int16Array) {
  const factor = 2 * Math.cos((2 * Math.PI * TONE_HZ) / RATE);
  let [longest, length] = [0, 0];
  for (let n = 2; n < samples.length; n++) {
    const silent = Math.abs(samples[n]) + Math.abs(samples[n - 2]) < 50;
    length = silent || Math.abs(samples[n] - factor * samples[n - 1] + samples[n - 2]) > 20 ? 0 : length + 1;
    longest = Math.max(longest, length);
  }
  return longest / RATE;
}

function costOf(pid: number) {
  const [user, system] = readFileSync(`/proc/${pid}/stat`, "utf8").split(") ")[1].split(" ").slice(11, 13).map(Number);
  const status = readFileSync(`/proc/${pid}/status`, "utf8");
  const megabytes = (name: string) => (Number(new RegExp(`${name}:\\s*(\\d+)`).exec(status)?.[1]) / 1024).toFixed(0);
  return {
    seconds: (user + system) / CLOCK_TICKS,
    memory: `${megabytes("VmRSS")} MB resident, ${megabytes("RssAnon")} MB of it its own`,
  };
}

const cards = await startSoundCards(["air"]);
const unit = await startUnit({ station: STATION, output: { alsa: "air" } }, [], { ...process.env, ...cards.env });
const verdict = (ok: boolean) => {
  if (!ok) process.exitCode = 1;
  return ok ? "ok" : "FAILED";
};

try {
  console.log(
    `${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}, load ${loadavg()[0].toFixed(1)}`,
  );
  const script = await (await unit.claim()).newToken("operator");
  const api = () => Object.assign(unit.client(), { options: script.options });

  async function measureRest(what: string) {
    const before = costOf(unit.consolePid());
    await sleep(REST_SECONDS * 1000);
    const { seconds, memory } = costOf(unit.consolePid());
    console.log(`${what}: ${((100 * (seconds - before.seconds)) / REST_SECONDS).toFixed(2)}% of a core, ${memory}`);
  }

  async function onAir(what: string, meanwhile: (running: () => boolean) => Promise<void>) {
    const recording = await cards.record("air", RATE);
    const printed = unit.output().length;
    const running = () => !unit.output().includes("sent-end", printed);
    await api().ok("POST", "/api/commands", {
      type: "originate",
      event: "DMO",
      message: { kind: "stored", name: "tone" },
    });
    await Promise.all([meanwhile(running), until(() => !running())]);
    const tone = longestUnbrokenTone(recording.stop());
    const whole = unit.output().includes("aired in full", printed) && tone > TONE_SECONDS - 0.1;
    console.log(`${what}: ${tone.toFixed(2)} s of the ${TONE_SECONDS} s message without a break: ${verdict(whole)}`);
  }

  await sleep(10_000);
  await measureRest("nobody watching");
  const dashboard = await script.listen("/api/events?meters=true");
  await measureRest("one dashboard open");
  dashboard.close();

  const tone = new Int16Array(TONE_SECONDS * RATE).map((_, n) =>
    Math.round(8000 * Math.sin((2 * Math.PI * TONE_HZ * n) / RATE)),
  );
  const withGap = tone.slice().fill(0, 5 * RATE, 5.001 * RATE);
  if (longestUnbrokenTone(withGap) > 10.1) throw new Error("a gap of 1 ms would go unnoticed");
  await script.ok("PUT", "/api/messages/tone", wavBytes(tone, RATE));
  await onAir("on air under that load", async (running) => {
    const before = costOf(unit.consolePid()).seconds;
    const times = await hammer(unit.url(), script.options.headers?.authorization ?? "", running);
    const at = (share: number) => times[Math.ceil(share * times.length) - 1];
    const figures = `median ${at(0.5).toFixed(1)} ms, 99th percentile ${at(0.99).toFixed(1)} ms, worst ${at(1).toFixed(0)} ms`;
    console.log(`${CLIENTS} clients, ${times.length} status calls: ${figures}: ${verdict(at(0.99) < LIMIT_MS)}`);
    const { seconds, memory } = costOf(unit.consolePid());
    console.log(`${((1e6 * (seconds - before)) / times.length).toFixed(0)} µs of CPU a call, and afterwards ${memory}`);
  });
  await onAir("on air while the console is killed", async () => {
    await until(async () => (await api().get("/api/status")).onAir?.phase === "message");
    await sleep(3000);
    process.kill(unit.consolePid(), "SIGKILL");
  });
} finally {
  await unit.stop();
  await cards.stop();
}
