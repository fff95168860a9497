/** Everything that the network sends us by UDP is read here, so that no flood of it can hold up the control loop. */
import { type MessagePort, parentPort } from "node:worker_threads";
import type { RtpStream } from "../../network-ports.js";
import { PTP } from "../../wire/ptp.js";
import { PtpFollower } from "../../wire/ptp-follower.js";
import { readChannel } from "../../wire/rtp.js";
import { RtpReceiver } from "../../wire/rtp-receiver.js";
import { SAP, StreamDirectory } from "../../wire/sap.js";
import { Listener, type Place, placeOf } from "./listener.js";
import { SharedRing } from "./shared-ring.js";
import { keepTime, monotonic, type ReceiverPlan, type ReceiverReport } from "./threads.js";

const TICK_MS = 250;
const TICKS_IN_REPORT = 4;
/** Far above what a plant sends. The rest of a flood is dropped unread, and leaves this thread to the audio. */
const MOST_CONTROL_PACKETS_IN_TICK = 250;

const unit = parentPort as MessagePort;
const scratch = new Int16Array(8192);

class Reception {
  inputs: { id: number; channel: number; ring: SharedRing }[] = [];
  readonly receiver: RtpReceiver;

  constructor(readonly stream: RtpStream) {
    const audio = (payload: Uint8Array): void => {
      for (const { channel, ring } of this.inputs) ring.write(scratch, readChannel(payload, stream, channel, scratch));
    };
    const silence = (frames: number): void => {
      for (const { ring } of this.inputs) ring.write(undefined, frames);
    };
    this.receiver = new RtpReceiver(stream, { audio, silence }, monotonic());
  }
}

/** One socket, and whatever reads from it. */
class Tap {
  readers: { accept(bytes: Uint8Array, from: string, now: number): void }[] = [];
  packets = 0;
  readonly listener: Listener;

  constructor(place: Place, mostInTick: number) {
    this.listener = new Listener(place, (bytes, from) => {
      if (++this.packets > mostInTick) return;
      const now = monotonic();
      for (const reader of this.readers) reader.accept(bytes, from, now);
    });
  }
}

const taps = new Map<string, Tap>();
let receptions = new Map<string, { reception: Reception; tap: Tap }>();
let discovery: { directory: StreamDirectory; tap: Tap } | undefined;
let ptp: { follower: PtpFollower; taps: Tap[] } | undefined;

function tapAt(place: Place, reader: Tap["readers"][number], mostInTick = Number.POSITIVE_INFINITY): Tap {
  const key = JSON.stringify(place);
  const tap = taps.get(key) ?? new Tap(place, mostInTick);
  taps.set(key, tap);
  if (!tap.readers.includes(reader)) tap.readers.push(reader);
  return tap;
}

/** What is unchanged carries on, without the loss of a packet. */
function follow(plan: ReceiverPlan): void {
  const { local, ptpDomain } = plan;
  const before = receptions;
  for (const tap of taps.values()) tap.readers = [];
  for (const { reception } of before.values()) reception.inputs = [];
  receptions = new Map();
  for (const { id, stream, channel, ring } of plan.inputs) {
    const key = JSON.stringify(stream);
    const reception = (receptions.get(key) ?? before.get(key))?.reception ?? new Reception(stream);
    reception.inputs.push({ id, channel, ring: new SharedRing(ring) });
    receptions.set(key, { reception, tap: tapAt(placeOf(stream, local), reception.receiver) });
  }

  const directory = plan.discovery ? (discovery?.directory ?? new StreamDirectory()) : undefined;
  const sap = { address: SAP.address, port: SAP.port, local };
  discovery = directory && { directory, tap: tapAt(sap, directory, MOST_CONTROL_PACKETS_IN_TICK) };

  if (ptpDomain === undefined) ptp = undefined;
  else {
    const follower = ptp?.follower.domain === ptpDomain ? ptp.follower : new PtpFollower(ptpDomain);
    const reader = { accept: (bytes: Uint8Array, _from: string, now: number) => follower.accept(bytes, now) };
    ptp = {
      follower,
      taps: [PTP.eventPort, PTP.generalPort].map((port) => tapAt({ address: PTP.address, port, local }, reader)),
    };
  }

  for (const [key, tap] of taps) {
    if (tap.readers.length > 0) continue;
    tap.listener.close();
    taps.delete(key);
  }
}

function report(now: number): ReceiverReport {
  const ptpFault = ptp?.taps.map(({ listener }) => listener.fault).find(Boolean);
  return {
    received: [...receptions.values()].map(({ reception, tap }) => {
      const status = reception.receiver.status(now);
      return { ...status, fault: tap.listener.fault ?? status.fault, inputs: reception.inputs.map(({ id }) => id) };
    }),
    announced: discovery?.directory.list(now) ?? [],
    discoveryFault: discovery?.tap.listener.fault,
    ptp: ptp ? { ...ptp.follower.status(now), fault: ptpFault } : { state: "off" },
    plantTime: ptp?.follower.line,
  };
}

keepTime();
unit.on("message", follow);
let ticks = 0;
// After the sockets have been read, so that a pause of this thread is not taken for a silent sender.
setInterval(() => {
  setImmediate(() => {
    const now = monotonic();
    for (const tap of taps.values()) tap.packets = 0;
    for (const { reception } of receptions.values()) reception.receiver.tick(now);
    if (++ticks % TICKS_IN_REPORT === 0) unit.postMessage(report(now));
  });
}, TICK_MS);
