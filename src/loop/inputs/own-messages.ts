/** The station's own messages: stored ones, new recordings from an input, and the live microphone. */
import type { Flash } from "../../../hal/ports.js";
import { causeOf } from "../../core/base/errors.js";
import { seconds } from "../../core/base/time.js";
import { Resampler } from "../../core/dsp/resampler.js";
import { joined } from "../../core/dsp/samples.js";
import type { Subject } from "../../core/listening/copy.js";
import { SIGNAL_DB } from "../../core/listening/input-health.js";
import { MESSAGE_RATE } from "../../core/same/signal.js";
import type { Command, Outcome } from "../../core/station/commands.js";
import { MAX_MESSAGE_SECONDS, StoredMessages } from "../../io/store/messages.js";
import type { Inputs } from "./inputs.js";
import { Recorder, type RecorderHost } from "./recorder.js";

/** A microphone that gives no samples for this long would be dead air. */
const GIVE_UP_AFTER = seconds(3);
/** With the pauses on either side, the relay is closed over silence for less than 10 s. */
const LONGEST_SILENCE = seconds(7);
const QUIETEST_SOUND = 2 ** 15 * 10 ** (SIGNAL_DB / 20);

interface Take {
  readonly input: number;
  /** The alert that it is live for, or the name that it will be stored under. */
  readonly alert?: string;
  readonly station?: string;
  readonly name?: string;
  samplesLeft: number;
  samplesAt: number;
  soundAt: number;
  resampling?: { readonly rate: number; readonly resampler: Resampler };
  write(samples: Int16Array): void;
  finish(how: string): void;
}

export class OwnMessages {
  /** The stored messages' paths, by name. */
  readonly paths = new Map<string, string>();
  private readonly messages: StoredMessages;
  private takes: Take[] = [];

  constructor(
    flash: Flash,
    private readonly host: RecorderHost,
    private readonly inputs: Inputs,
  ) {
    this.messages = new StoredMessages(flash);
  }

  get recordingName(): string | undefined {
    return this.takes.find(({ name }) => name)?.name;
  }

  /** The console stores messages too, so the list is read again before it matters. */
  async refresh(): Promise<void> {
    const stored = await this.messages.list().catch(() => undefined);
    if (!stored) return;
    this.paths.clear();
    for (const { name, path } of stored) this.paths.set(name, path);
  }

  /** The alert keeps a copy, so that the log still has what went out after the stored message has been replaced. */
  async load(subject: Subject, path: string): Promise<void> {
    const recorder = new Recorder(this.host, subject);
    let how = [...this.paths.values()].includes(path) ? "It is a stored message." : "It is speech from typed text.";
    try {
      for (let at = 0; at < MAX_MESSAGE_SECONDS * MESSAGE_RATE; at += MESSAGE_RATE) {
        const samples = await this.host.buffers.recordings.read(path, at, MESSAGE_RATE);
        if (samples.length === 0) break;
        recorder.write(samples);
      }
    } catch (error) {
      how = `The stored message could not be read: ${causeOf(error)}.`;
    }
    recorder.finish(how);
  }

  openMicrophone(
    { subject, input, station }: { subject: Subject; input: number; station: string },
    mono: number,
  ): void {
    const recorder = new Recorder(this.host, subject);
    this.takes.push({
      input,
      alert: subject.alert,
      station,
      soundAt: mono,
      samplesLeft: this.host.settings().timing.resetSeconds * MESSAGE_RATE,
      samplesAt: mono,
      write: (samples) => recorder.write(samples),
      finish: (how) => recorder.finish(`It came live from input ${input}. ${how}`),
    });
  }

  record({ input, name, seconds: limit }: Extract<Command, { type: "record" }>, mono: number): Outcome {
    if (!this.inputs.get(input)) return { ok: false, text: `Input ${input} is not in use.` };
    if (this.recordingName) return { ok: false, text: `"${this.recordingName}" is still being recorded.` };
    const parts: Int16Array[] = [];
    this.takes.push({
      input,
      name,
      soundAt: mono,
      samplesLeft: limit * MESSAGE_RATE,
      samplesAt: mono,
      write: (samples) => parts.push(samples.slice()),
      finish: () => void this.store(name, joined(parts)),
    });
    return { ok: true, text: `Recording "${name}" from input ${input}.` };
  }

  /** Without `alert`, ends the recording of a stored message. Returns whether there was anything to end. */
  end(alert: string | undefined, how: string): boolean {
    const take = this.takes.find((other) => other.alert === alert);
    this.takes = this.takes.filter((other) => other !== take);
    take?.finish(how);
    return take !== undefined;
  }

  tick(mono: number): void {
    for (const take of this.takes) {
      const monitor = this.inputs.get(take.input);
      if (take.alert && this.host.cluster.station(take.station)?.playout.job?.phase !== "message")
        take.samplesAt = take.soundAt = mono;
      else if (monitor && monitor.latest.length > 0) {
        const { rate, latest } = monitor;
        if (take.resampling?.rate !== rate) take.resampling = { rate, resampler: new Resampler(rate, MESSAGE_RATE) };
        const samples = take.resampling.resampler.push(latest).subarray(0, take.samplesLeft);
        take.write(samples);
        take.samplesLeft -= samples.length;
        take.samplesAt = mono;
        if (samples.some((sample) => sample > QUIETEST_SOUND)) take.soundAt = mono;
      }
      if (take.samplesLeft <= 0) this.end(take.alert, "It reached its time limit.");
      else if (mono - take.samplesAt >= GIVE_UP_AFTER) this.end(take.alert, "The input stopped giving audio.");
      else if (take.alert && mono - take.soundAt >= LONGEST_SILENCE) this.end(take.alert, "The microphone was silent.");
    }
  }

  private async store(name: string, samples: Int16Array): Promise<void> {
    const text = await this.messages.save(name, samples).then(
      (message) => `Stored ${message.seconds.toFixed(1)} s as the message "${name}".`,
      (error) => `The recording "${name}" was not stored: ${causeOf(error)}.`,
    );
    await this.refresh();
    this.host.record({ kind: "system", event: "other", text });
  }
}
