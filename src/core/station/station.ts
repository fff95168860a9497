/**
 * The station: every decision about alerts, with no clock, device or audio of its own. The unit keeps `world` current,
 * tells it what happens, and carries out the effects that it takes from `nextEffect`.
 */

import type { Actor, AirOutcome, LogEntry, Source } from "../base/log-records.js";
import { type Instant, seconds } from "../base/time.js";
import type { CapAlert } from "../listening/cap-alert.js";
import { formatHeader, type Header } from "../same/header.js";
import { isSetUp } from "../settings/settings.js";
import { settle } from "./after-air.js";
import { AirMonitor } from "./air-monitor.js";
import { Alarms } from "./alarms.js";
import { CapFirst } from "./cap-first.js";
import type { Command } from "./commands.js";
import { Context, type World } from "./context.js";
import { type Copy, hasNoVoice, isComing, type Message, viewOf } from "./copy.js";
import { dispatch, type Machines } from "./dispatch.js";
import { Duplicates } from "./duplicates.js";
import type { Effect } from "./effects.js";
import { isLocal, isUrgent } from "./entry.js";
import { History } from "./history.js";
import { type Heard, Intake, type Taken } from "./intake.js";
import { LiveSource } from "./live-source.js";
import { type Memory, revived } from "./memory.js";
import { modeAt } from "./mode.js";
import { type Acted, Operator } from "./operator.js";
import { Origination, WEEKLY_SCHEDULE, WEEKLY_TEST } from "./origination.js";
import { Pacing } from "./pacing.js";
import { type OpenHeader, Playout } from "./playout.js";
import { Queue } from "./queue.js";
import { catchUp, resume } from "./restart.js";
import type { Activity, StationStatus } from "./status.js";
import { TestWatch } from "./test-watch.js";
import { WeeklyTest } from "./weekly-test.js";

/** The rest concern the inputs and the speaker, and are the unit's. */
export type StationCommand = Exclude<Command, { type: "reset" | "listen" | "preview" | "record" }>;

const FAILURE_SHOWN = seconds(60);

export class Station implements Machines {
  readonly alarms: Alarms;
  readonly queue: Queue;
  readonly playout: Playout;
  readonly pacing: Pacing;
  readonly origination: Origination;
  readonly capFirst: CapFirst;
  readonly airMonitor: AirMonitor;
  readonly liveSource: LiveSource;
  private readonly context: Context;
  private readonly duplicates: Duplicates;
  private readonly history: History;
  private readonly intake: Intake;
  private readonly operator: Operator;
  private readonly weeklyTest: WeeklyTest;
  private readonly testWatch: TestWatch;
  private nextSecond = Number.NEGATIVE_INFINITY;
  private nextMinute = Number.NEGATIVE_INFINITY;
  private stopping = false;

  /** `log` is the last run's latest entries. */
  constructor(world: Readonly<World>, stored: Memory, log: readonly LogEntry[]) {
    const { memory, copies } = revived(stored);
    const context = new Context(world);
    const queue = new Queue(context, memory.queue);
    const duplicates = new Duplicates(context, memory.known);
    const history = new History(context, memory.history);
    const listener = { opened: this.opened.bind(this), closed: this.closed.bind(this) };
    const playout = new Playout(context, (copy) => queue.withCopy(copy.id), listener, memory.open);
    const pacing = new Pacing(context, queue, playout);
    const capFirst = new CapFirst(context, queue);
    const origination = new Origination(context, { queue, duplicates, history });
    const intake = new Intake(context, { queue, duplicates, history, playout, capFirst });
    this.context = context;
    this.queue = queue;
    this.duplicates = duplicates;
    this.history = history;
    this.playout = playout;
    this.pacing = pacing;
    this.capFirst = capFirst;
    this.origination = origination;
    this.intake = intake;
    this.operator = new Operator(context, { queue, playout, pacing, origination, history, intake });
    this.alarms = new Alarms(context);
    this.airMonitor = new AirMonitor(context, this.alarms);
    this.weeklyTest = new WeeklyTest(context, memory.weeklyTest);
    this.testWatch = new TestWatch(context, this.alarms, memory.testWatch);
    this.liveSource = new LiveSource(context, queue, playout);
    const parts = { queue, history, intake, playout, capFirst };
    resume(context, parts, copies);
    catchUp(context, parts, log);
  }

  nextEffect(): Effect | undefined {
    return this.context.nextEffect();
  }

  tick(): void {
    const { now } = this.context;
    if (now.mono >= this.nextSecond) this.everySecond();
    if (this.queue.entries.length > 0) {
      this.queue.removeExpired(this.playout.entry);
      this.capFirst.tick();
    }
    dispatch(this, this.stopping);
  }

  /** Ends what is on air, with its EOM, and starts nothing more. */
  stop(): void {
    this.stopping = true;
    this.playout.cut("interrupted");
  }

  heard(heard: Heard): Taken {
    const taken = this.intake.heard(heard);
    const genuine = taken.verdict !== "expired" && taken.verdict !== "future" && !heard.recovered;
    if (genuine && heard.source.kind === "input") this.testWatch.heard(heard.source.id, heard.header.event);
    return taken;
  }

  heardOnAir(source: Source, header: Header): void {
    const text = formatHeader(header);
    if (this.airMonitor.heardHeader(text)) return;
    const why = `${source.name} hears our own transmitter, and heard a header that this unit was not sending.`;
    this.context.log({ kind: "rejected", source, header: text, text: why });
  }

  capAlert(alert: CapAlert): void {
    this.intake.fromCap(alert);
  }

  capCancel(references: readonly string[]): void {
    this.intake.cancel(references);
  }

  find(id: string): Copy | undefined {
    const { queue, history, playout } = this;
    const all = [...(queue.withCopy(id)?.copies ?? []), ...history.recent, history.unread, playout.open?.copy];
    return all.find((copy) => copy?.id === id);
  }

  /** The unit reports how a message's audio stands. */
  message(id: string, change: Partial<Message>): void {
    const copy = this.find(id);
    if (!copy) return;
    Object.assign(copy.message, change);
    this.context.changed = true;
    const entry = this.queue.withCopy(id);
    if (!entry) return;
    if (!isComing(copy)) entry.wholeSince ??= this.context.now.mono;
    if (entry === this.playout.entry) this.liveSource.choose();
    else if (isLocal(entry) && entry.unstamped && change.state === "ended" && copy.message.seconds === 0) {
      this.queue.remove(entry, "Not sent: its stored message could not be read.");
    }
  }

  /** Undefined for an `end-message` that finds no live microphone. */
  command(command: StationCommand, by: Actor): Acted | undefined {
    switch (command.type) {
      case "send":
        return this.operator.send(command.alert, command.skipDoubtful);
      case "drop":
        return this.operator.drop(command.alert);
      case "abort":
        return this.operator.abort(command);
      case "send-again":
        return this.operator.sendAgain(command.alert);
      case "originate":
        return this.origination.originate(command, by, true);
      case "weekly-test":
        return this.origination.originate(WEEKLY_TEST, by, true);
      case "end-message":
        return this.operator.endMessage();
      case "announce":
        return this.operator.announce();
      case "calibrate":
        return this.operator.calibrate(command);
      case "mark-read":
        this.history.setUnread(undefined);
        return { ok: true, text: "Marked the last message as read." };
      case "acknowledge":
        return this.alarms.acknowledge(command.code) > 0
          ? { ok: true, text: `Acknowledged ${command.code ?? "every alarm"}.` }
          : { ok: false, text: "There is no such alarm." };
    }
  }

  get relayClosed(): boolean {
    return this.playout.job?.closesRelay ?? false;
  }

  /** Nothing is on air, owed or waiting. */
  get idle(): boolean {
    return !this.playout.job && !this.playout.open && this.queue.entries.length === 0;
  }

  /** The inputs know the two that are passed in. */
  activity(receiving: boolean, attentionHeard: boolean): Activity {
    const { job, entry: airing } = this.playout;
    const real = this.queue.entries.filter(({ copies }) => !copies[0].practice);
    return {
      onAir: this.relayClosed,
      pending: real.some((entry) => entry !== airing),
      receiving,
      selected: real.length > 0,
      sending: job !== undefined,
      attentionHeard,
      attentionSent: this.relayClosed && job?.phase === "attention",
      national: real.some((entry) => isUrgent(entry) && !entry.hold),
      fault: this.alarms.any,
    };
  }

  lastTestAt(input: number): Instant | undefined {
    return this.testWatch.state.inputs[input]?.heardAt;
  }

  status(activity: Activity): StationStatus {
    const { now, settings } = this.context;
    const { queue, playout, pacing, history } = this;
    const otherwise = playout.outputReady ? "Waiting for the output to be free." : "The alert output has failed.";
    return {
      at: now.utc,
      callSign: settings.station.callSign,
      timeZone: settings.station.timeZone,
      setUp: isSetUp(settings),
      mode: modeAt(now.utc, settings),
      holdOff: queue.holdOff,
      activity,
      onAir: playout.view(),
      queue: queue.views(playout.job && playout.entry, (entry) =>
        entry === pacing.entry ? "The automation is pacing it." : otherwise,
      ),
      recent: history.recent.map((copy) => ({ ...viewOf(copy, now.utc), sentAt: copy.sentAt })),
      unread: history.unread && viewOf(history.unread, now.utc),
      alarms: this.alarms.list,
      nextWeeklyTestAt: this.weeklyTest.state.planned?.at,
    };
  }

  get changed(): boolean {
    return this.context.changed;
  }

  snapshot(): Memory {
    this.context.changed = false;
    const { open } = this.playout;
    return structuredClone({
      known: this.duplicates.snapshot(),
      queue: this.queue.snapshot(),
      history: this.history.snapshot(),
      open: open?.copy.practice ? undefined : open,
      weeklyTest: this.weeklyTest.state,
      testWatch: this.testWatch.state,
    });
  }

  private everySecond(): void {
    const { now, settings, world } = this.context;
    this.nextSecond = now.mono + seconds(1);
    if (now.mono >= this.nextMinute) {
      this.nextMinute = now.mono + seconds(60);
      this.testWatch.check();
    }
    this.intake.reconsider();
    this.airMonitor.tick();
    this.liveSource.choose();
    this.alarms.set("national-in-doubt", this.liveSource.doubt);
    if (this.weeklyTest.isDue()) {
      const { ok, text } = this.origination.originate(WEEKLY_TEST, WEEKLY_SCHEDULE, false);
      if (!ok) this.context.log({ kind: "system", event: "other", text: `The weekly test was not sent. ${text}` });
    }

    const { failure } = this.playout;
    const fault = world.outputFault ?? (failure && now.mono < failure.at + FAILURE_SHOWN ? failure.text : undefined);
    const cutShort = this.queue.entries.some(({ hold }) => hold?.cause === "cut-short");
    const alarm = (code: string, stands: unknown, text: string): void =>
      this.alarms.set(code, stands ? text : undefined);
    alarm("output-failed", fault, `The alert output has failed: ${fault}`);
    alarm("clock-untrusted", !world.clockTrusted, "No time server or real-time clock has set the clock.");
    alarm("not-set-up", !isSetUp(settings), "The station's call sign and counties are not set.");
    alarm("alert-cut-short", cutShort, "An alert was cut short, and waits for the operator.");
  }

  private opened(open: OpenHeader): void {
    const { copy } = open;
    if (copy.practice) return;
    // Our own transmission may come back from a station that monitors us.
    this.duplicates.add(copy);
    copy.sentAt = this.context.now.utc;
    this.history.add(copy);
    this.airMonitor.opened(open);
  }

  private closed(open: OpenHeader, outcome: AirOutcome): void {
    const { copy, voice = copy } = open;
    const entry = this.queue.withCopy(copy.id);
    if (entry) settle(this.context, this.queue, entry, open, outcome);
    if (copy.practice) return;
    this.airMonitor.closed(open, outcome === "complete");
    if (voice !== copy && voice.source.kind === "input")
      this.history.add(Object.assign(voice, { sentAt: copy.sentAt }));
    if (outcome !== "complete") return;
    this.weeklyTest.sent(copy.header.event);
    this.testWatch.sent(copy.header.event, voice.message.speech);
    if (entry?.mandatory && hasNoVoice(voice))
      this.alarms.set("sent-without-voice", `No source gave a voice message for ${open.header}`);
  }
}
