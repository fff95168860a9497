/** All of CAP behind the loop's `CapLink`. `replay` runs it inline and `run` in a worker; only its `Web` differs. */
import type { Flash, Now } from "../../../hal/ports.js";
import { minutes } from "../../core/base/time.js";
import type { LocationNames } from "../../core/same/locations.js";
import type { Settings } from "../../core/settings/settings.js";
import { Archive } from "./archive.js";
import { Context } from "./context.js";
import type { Audience, Policy } from "./convert.js";
import { Dispatcher } from "./dispatcher.js";
import { type Feed, feedsOf, IPAWS } from "./feed/feeds.js";
import { lostAlarm, missedAlarm, Poller } from "./feed/poller.js";
import { Ledger } from "./ledger.js";
import { MEGABYTE } from "./limits.js";
import type { CapEvent } from "./link.js";
import type { Web } from "./net/web.js";
import { type Authority, IPAWS_AUTHORITY } from "./trust/authority.js";
import { Keeper } from "./trust/keeper.js";
import { ServerCertificates } from "./trust/servers.js";
import { type Order, VoiceJobs } from "./voice/jobs.js";

export type EngineSettings = Pick<Settings, "cap" | "station">;

export interface EngineOptions {
  readonly flash: Flash;
  readonly web: Web;
  /** Makes it a simulated unit, which fetches no certificates at set-up and no revocation lists, and takes the demonstration alert. */
  readonly simulatedFeedUrl?: string;
  readonly authority?: Authority;
  emit(event: CapEvent): void;
}

/** What is spoken when an alert's file cannot be used. */
export interface Reminder {
  readonly event: string;
  readonly text: string;
  /** The file may be what stopped the last worker. */
  readonly avoidFile?: boolean;
}

const UPKEEP_EVERY = minutes(1);
/** The first tries at fetching certificates may come before the network is up. */
const UPKEEPS_BEFORE_ALARM = 5;
/** For a file whose ledger line was lost. The station has already accepted it. */
const LENIENT: Policy = { ipaws: false, unsigned: "accept", overrideBlockChannel: true };

export class CapEngine {
  readonly #context: Context;
  readonly #ledger: Ledger;
  readonly #archive: Archive;
  readonly #keeper: Keeper;
  readonly #dispatcher: Dispatcher;
  readonly #voiceJobs: VoiceJobs;
  readonly #servers: ServerCertificates;
  #serverPems: readonly string[] = [];
  #pollers: Poller[] = [];
  #loaded: Promise<void> | undefined;
  #started = false;
  #ready = false;
  #upkeepAt = -Infinity;
  #upkeeps = 0;
  #ticket = 0;

  constructor(
    private readonly options: EngineOptions,
    private settings: EngineSettings,
    private names: LocationNames,
  ) {
    const context = new Context(options.flash, options.web, options.emit);
    this.#context = context;
    this.#ledger = new Ledger(context);
    this.#archive = new Archive(context);
    this.#keeper = new Keeper(context, options.authority ?? IPAWS_AUTHORITY, () => this.settings.cap.certificateHosts);
    this.#servers = new ServerCertificates(options.flash);
    this.#voiceJobs = new VoiceJobs(context);
    this.#dispatcher = new Dispatcher({
      context,
      ledger: this.#ledger,
      archive: this.#archive,
      keeper: this.#keeper,
      simulated: options.simulatedFeedUrl !== undefined,
      audience: () => this.#audience(),
      changed: () => this.#afterDispatch(),
      listWanted: () => this.#renewLists(),
    });
    this.configure(settings, names);
  }

  configure(settings: EngineSettings, names: LocationNames): void {
    [this.settings, this.names] = [settings, names];
    this.#configureWeb();
    const before = this.#pollers;
    const pollerFor = (feed: Feed): Poller =>
      before.find((poller) => JSON.stringify(poller.feed) === JSON.stringify(feed)) ??
      new Poller(feed, this.#context, this.#dispatcher, () => minutes(this.settings.cap.lostMinutes));
    this.#pollers = feedsOf(settings.cap, this.options.simulatedFeedUrl).map(pollerFor);
    for (const poller of before.filter((old) => !this.#pollers.includes(old))) {
      poller.stop();
      const { id } = poller.feed.source;
      if (!this.#pollerOf(id)) for (const code of [lostAlarm(id), missedAlarm(id)]) this.#context.clear(code);
      if (id === IPAWS.id && this.#ticket > 0) this.pollNow(this.#ticket);
    }
  }

  tick(now: Now): void {
    this.#context.tick(now);
    if (!this.#started) this.#context.run(() => this.#start());
    if (!this.#ready) return;
    for (const poller of this.#pollers) poller.tick(now);
    if (now.mono < this.#upkeepAt) return;
    this.#upkeepAt = Infinity;
    this.#context.run(() =>
      this.#upkeep().finally(() => {
        this.#upkeepAt = now.mono + UPKEEP_EVERY;
      }),
    );
  }

  pollNow(ticket: number): void {
    this.#ticket = ticket;
    const poller = this.#pollerOf(IPAWS.id);
    poller?.ask(ticket);
    if (!poller) this.#context.emit({ type: "polled", ok: false, answers: ticket });
    else if (this.#ready) poller.tick(this.#context.now);
  }

  acknowledge(file: string): void {
    this.#context.run(async () => {
      await this.#load();
      this.#ledger.settle(file);
      await this.#ledger.save();
    });
  }

  prepareAudio(file: string, reminder?: Reminder): void {
    this.#voiceJobs.start(file, this.settings.cap, () => this.#orderFor(file, reminder));
  }

  cancelAudio(file: string): void {
    this.#voiceJobs.cancel(file);
  }

  settled(): Promise<void> | undefined {
    return this.#context.settled();
  }

  async close(): Promise<void> {
    this.#ready = false;
    this.#context.close();
    this.#voiceJobs.close();
    for (const poller of this.#pollers) poller.stop();
    await this.settled();
  }

  #pollerOf(id: string): Poller | undefined {
    return this.#pollers.find(({ feed }) => feed.source.id === id);
  }

  #audience(): Audience {
    const { station, cap } = this.settings;
    return { callSign: station.callSign, timeZone: station.timeZone, languages: cap.languages, names: this.names };
  }

  #load(): Promise<void> {
    this.#loaded ??= this.#ledger.load().then(async () => {
      await Promise.all([this.#readCertificates(), this.#context.tryFlash(() => this.#keeper.revocations.load())]);
    });
    return this.#loaded;
  }

  /** The console's process changes them. */
  async #readCertificates(): Promise<void> {
    const readServers = async (): Promise<void> => {
      this.#serverPems = await this.#servers.pems();
      this.#configureWeb();
    };
    await Promise.all([this.#keeper.refresh(), this.#context.tryFlash(readServers)]);
  }

  #configureWeb(): void {
    this.options.web.configure?.({ proxy: this.settings.cap.proxy, certificates: this.#serverPems });
  }

  async #start(): Promise<void> {
    this.#started = true;
    try {
      await this.#load();
      await this.#dispatcher.deliverPending();
    } finally {
      this.#ready = !this.#context.closed.aborted;
      this.tick(this.#context.now);
    }
  }

  async #orderFor(file: string, reminder: Reminder | undefined): Promise<Order> {
    await this.#load();
    const bytes = reminder?.avoidFile ? undefined : await this.#archive.read(file);
    const { policy = LENIENT, signature } = this.#ledger.ofFile(file)?.delivery ?? {};
    // The settings that let it in may have changed since.
    const judgement = bytes && (await this.#dispatcher.judge(bytes, { ...policy, unsigned: "accept" }));
    const alert = judgement?.conversion;
    if (alert?.outcome === "accepted" && alert.kind === "alert") {
      const { renditions, standIn, header } = alert;
      const trusted = signature === "valid" || !judgement?.distrust;
      // A copy, so that no string of it keeps the whole message in memory.
      return structuredClone({ renditions, standIn, event: header.event, trusted });
    }
    if (!reminder) throw new Error("the alert's file is gone or damaged");
    const renditions = [{ language: this.settings.cap.languages[0], text: reminder.text, resources: [] }];
    return { renditions, event: reminder.event, trusted: false };
  }

  #afterDispatch(): void {
    this.#showTrust();
    const { utc } = this.#context.now;
    const stillValid = this.#ledger.deliveries().filter(({ pending, until }) => pending || until > utc);
    this.#context.run(() =>
      this.#archive.trim(this.settings.cap.keepMegabytes * MEGABYTE, new Set(stillValid.map(({ file }) => file))),
    );
  }

  #usesAuthority(): boolean {
    return this.settings.cap.enabled && this.options.simulatedFeedUrl === undefined;
  }

  async #upkeep(): Promise<void> {
    await this.#readCertificates();
    const due = !this.#keeper.hasAnchor() || this.#upkeeps % 60 === 0;
    if (this.#usesAuthority() && due) await this.#keeper.setUp();
    await this.#dispatcher.reconsiderUntrusted();
    this.#renewLists();
    this.#upkeeps++;
    this.#showTrust();
    this.#context.show("certificate-expiring", this.#pollers.length > 0 ? this.#keeper.expiryWarning() : undefined);
    await this.#ledger.save();
  }

  /** On its own, so that a slow host holds up nothing. */
  #renewLists(): void {
    if (this.options.simulatedFeedUrl !== undefined) return;
    this.#context.run(async () => {
      if (await this.#keeper.revocations.renew()) await this.#dispatcher.reconsiderTrusted();
    });
  }

  #showTrust(): void {
    const { utc } = this.#context.now;
    const latest = this.#ledger.all().findLast(({ distrust }) => distrust && distrust.alarmUntil > utc);
    const bare = this.#usesAuthority() && this.#upkeeps > UPKEEPS_BEFORE_ALARM && !this.#keeper.hasAnchor();
    const cause = this.#keeper.fetchProblem ? ` (${this.#keeper.fetchProblem})` : "";
    const warning = `The unit has no valid IPAWS certificate${cause}, so every CAP alert would wait for the operator.`;
    this.#context.show("cap-untrusted", latest?.distrust?.text ?? (bare ? warning : undefined));
  }
}
