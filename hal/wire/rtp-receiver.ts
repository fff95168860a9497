/**
 * Turns the packets that reach one address into unbroken audio.
 *
 * - Audio passes on as it comes, so the sender's clock may drift as it likes. Only a missing packet is waited for.
 * - A lost packet becomes silence of its own length, so that a burst's bit clock holds.
 * - One sender is followed until it falls silent. Another, or the same one restarted, then takes over with nothing lost,
 *   once a few of its packets agree with each other and with the format in the settings.
 */
import type { ReceivedStream, RtpStream } from "../network-ports.js";
import { frameBytes, parseRtp, type RtpPacket } from "./rtp.js";

const WAIT_MS = 100;
/** A longer outage is not filled: no burst outlives it. */
const LONGEST_GAP_MS = 2000;
/** How far ahead of the clock a sender's timestamps may run. */
const LEAD_MS = 500;
const PACKETS_TO_AGREE = 3;
/** Above what `WAIT_MS` holds of the shortest packets. */
const MOST_KEPT = 1024;
/** Some senders round their timestamps. */
const ROUNDING_FRAMES = 2;
/** Beyond its backlog, audio is taken no faster than this: a flood must not become the control loop's work. */
const PACE = { speed: 1.25, backlogMs: 3000 };
const SILENT_AFTER_MS = 2000;

export interface AudioSink {
  audio(payload: Uint8Array): void;
  silence(frames: number): void;
}

interface Sender {
  readonly from: string;
  readonly ssrc: number;
  readonly payloadType: number;
  /** Of the packet that is due next. */
  sequence: number;
  timestamp: number;
}

const stepsBetween = (from: number, to: number): number => ((to - from) << 16) >> 16;
const framesBetween = (from: number, to: number): number => (to - from) | 0;

export class RtpReceiver {
  readonly #figures = { received: 0, lost: 0, reordered: 0, discarded: 0, refused: 0, restarts: 0, jitterMs: 0 };
  readonly #frameBytes: number;
  readonly #framesPerMs: number;
  #sender: Sender | undefined;
  #heardAt: number;
  #heardTimestamp = 0;
  /** Those that came before their turn, in order. */
  #early: RtpPacket[] = [];
  /** What others have sent since the sender was last heard. */
  readonly #strangers = new Map<string, RtpPacket[]>();
  #strangePackets = 0;
  #complaint = { text: "", at: Number.NEGATIVE_INFINITY };
  #allowanceMs = PACE.backlogMs;
  #pacedAt: number;
  #tooFastAt = Number.NEGATIVE_INFINITY;

  constructor(
    private readonly stream: RtpStream,
    private readonly sink: AudioSink,
    now: number,
  ) {
    this.#frameBytes = frameBytes(stream);
    this.#framesPerMs = stream.rate / 1000;
    this.#heardAt = now;
    this.#pacedAt = now;
  }

  accept(bytes: Uint8Array, from: string, now: number): void {
    const { sender, payloadType } = this.stream;
    const packet = parseRtp(bytes);
    if (sender && from !== sender) this.#refuse(`its packets come from ${from}, not from ${sender}`, now);
    else if (!packet) this.#refuse(`what ${from} sends is not RTP audio`, now);
    else if (packet.payloadType !== (payloadType ?? packet.payloadType)) {
      this.#refuse(`its payload type is ${packet.payloadType}, not ${payloadType}`, now);
    } else if (packet.payload.length % this.#frameBytes !== 0) this.#refuse(this.#wrongFormat, now);
    else if (this.#sender && this.#continues(this.#sender, packet, from, now)) this.#take(this.#sender, packet, now);
    else this.#consider(packet, from, now);
  }

  /** Gives up on what is missing when nothing more comes. */
  tick(now: number): void {
    if (this.#sender && now - this.#heardAt >= 2 * WAIT_MS) this.#flush(this.#sender, now);
  }

  status(now: number): ReceivedStream {
    const complaint = now - this.#complaint.at < SILENT_AFTER_MS ? this.#complaint.text : "no packets arrive";
    const tooFast = now - this.#tooFastAt < SILENT_AFTER_MS ? "it comes faster than real time" : undefined;
    const fault = now - this.#heardAt >= SILENT_AFTER_MS ? complaint : tooFast;
    return { ...this.#figures, stream: this.stream, from: this.#sender?.from, fault };
  }

  get #wrongFormat(): string {
    const { encoding, channels } = this.stream;
    return `its packets are not ${channels}-channel ${encoding}; check the encoding and the number of channels`;
  }

  #refuse(text: string, at: number): void {
    this.#figures.refused++;
    this.#complaint = { text, at };
  }

  #continues(sender: Sender, packet: RtpPacket, from: string, now: number): boolean {
    if (packet.ssrc !== sender.ssrc || from !== sender.from || packet.payloadType !== sender.payloadType) return false;
    const steps = stepsBetween(sender.sequence, packet.sequence);
    const frames = framesBetween(sender.timestamp, packet.timestamp);
    if (steps < 0) return frames < 0 && -frames <= LONGEST_GAP_MS * this.#framesPerMs;
    const leadMs = framesBetween(this.#heardTimestamp, packet.timestamp) / this.#framesPerMs;
    return frames >= steps - ROUNDING_FRAMES && leadMs <= Math.min(now - this.#heardAt + LEAD_MS, LONGEST_GAP_MS);
  }

  #take(sender: Sender, packet: RtpPacket, now: number): void {
    const early = this.#early;
    const figures = this.#figures;
    let place = early.length;
    while (place > 0 && stepsBetween(early[place - 1].sequence, packet.sequence) < 0) place--;
    if (stepsBetween(sender.sequence, packet.sequence) < 0 || early[place - 1]?.sequence === packet.sequence) {
      figures.discarded++;
      return;
    }
    figures.received++;
    if (place < early.length) figures.reordered++;
    const transitMs = now - this.#heardAt - framesBetween(this.#heardTimestamp, packet.timestamp) / this.#framesPerMs;
    figures.jitterMs += (Math.abs(transitMs) - figures.jitterMs) / 16;
    this.#heardAt = now;
    this.#heardTimestamp = packet.timestamp;
    if (this.#strangePackets > 0) this.#forgetStrangers();

    early.splice(place, 0, packet);
    // The wait is measured in the stream's own time, so that a pause of this thread loses nothing.
    const waited = (next: RtpPacket): boolean =>
      framesBetween(next.timestamp, packet.timestamp) >= WAIT_MS * this.#framesPerMs || early.length > MOST_KEPT;
    while (early.length > 0 && (early[0].sequence === sender.sequence || waited(early[0]))) this.#release(sender, now);
  }

  #flush(sender: Sender, now: number): void {
    while (this.#early.length > 0) this.#release(sender, now);
  }

  #release(sender: Sender, now: number): void {
    const packet = this.#early.shift() as RtpPacket;
    const frames = packet.payload.length / this.#frameBytes;
    const gap = Math.min(framesBetween(sender.timestamp, packet.timestamp), LONGEST_GAP_MS * this.#framesPerMs);
    this.#figures.lost += stepsBetween(sender.sequence, packet.sequence);
    sender.sequence = (packet.sequence + 1) & 0xffff;
    sender.timestamp = (packet.timestamp + frames) >>> 0;
    if (gap > ROUNDING_FRAMES && this.#keepsPace(gap, now)) this.sink.silence(gap);
    if (this.#keepsPace(frames, now)) this.sink.audio(packet.payload);
  }

  #keepsPace(frames: number, now: number): boolean {
    this.#allowanceMs = Math.min(this.#allowanceMs + (now - this.#pacedAt) * PACE.speed, PACE.backlogMs);
    this.#pacedAt = now;
    const allowed = frames / this.#framesPerMs <= this.#allowanceMs;
    if (allowed) this.#allowanceMs -= frames / this.#framesPerMs;
    else this.#tooFastAt = now;
    return allowed;
  }

  #consider(packet: RtpPacket, from: string, now: number): void {
    if (this.#strangePackets >= MOST_KEPT) this.#forgetStrangers();
    const key = `${from} ${packet.ssrc} ${packet.payloadType}`;
    const packets = this.#strangers.get(key) ?? [];
    this.#strangers.set(key, packets);
    packets.push(packet);
    this.#strangePackets++;
    if (packets.length < PACKETS_TO_AGREE || (this.#sender && now - this.#heardAt < WAIT_MS)) return;
    if (!this.#agree(packets.slice(-PACKETS_TO_AGREE))) {
      this.#complaint = { text: this.#wrongFormat, at: now };
      return;
    }
    if (this.#sender) {
      this.#flush(this.#sender, now);
      this.#figures.restarts++;
    }
    const run = packets.filter((one) => this.#isNear(one, packet)).sort((a, b) => stepsBetween(b.sequence, a.sequence));
    const [{ ssrc, payloadType, sequence, timestamp }] = run;
    this.#sender = { from, ssrc, payloadType, sequence, timestamp };
    this.#heardAt = now;
    this.#heardTimestamp = timestamp;
    this.#strangePackets -= run.length;
    this.#forgetStrangers();
    const { jitterMs } = this.#figures;
    for (const one of run) this.#take(this.#sender, one, now);
    this.#figures.jitterMs = jitterMs;
  }

  /** Each is as long as the timestamps say. With another format in the settings, it would not be. */
  #agree(packets: readonly RtpPacket[]): boolean {
    return packets.slice(1).every((packet, index) => {
      const { sequence, timestamp, payload } = packets[index];
      const error = framesBetween(timestamp, packet.timestamp) - payload.length / this.#frameBytes;
      return stepsBetween(sequence, packet.sequence) === 1 && Math.abs(error) < ROUNDING_FRAMES;
    });
  }

  #isNear(one: RtpPacket, other: RtpPacket): boolean {
    const apartMs = Math.abs(framesBetween(one.timestamp, other.timestamp)) / this.#framesPerMs;
    return apartMs <= LEAD_MS && Math.abs(stepsBetween(one.sequence, other.sequence)) <= MOST_KEPT;
  }

  #forgetStrangers(): void {
    this.#figures.refused += this.#strangePackets;
    this.#strangers.clear();
    this.#strangePackets = 0;
  }
}
