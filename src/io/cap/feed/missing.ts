/**
 * The alerts that a feed has listed and the unit has never had. IPAWS refuses an expired alert's link while its index
 * still lists it, so a refusal is taken for that only when the entry was already old at the first poll.
 */
import type { Now } from "../../../../hal/ports.js";
import { oneLine } from "../../../core/base/text.js";
import { hours, minutes } from "../../../core/base/time.js";
import { type Entry, MAX_LISTED } from "./listing.js";

/** The shortest period that a header can state. For this long, a missing alert is asked for on every poll. */
const SURELY_VALID = minutes(15);
const LATER_TRY_EVERY = minutes(2);
/** Its expiry is unknown. Most alerts end within this, and it leaves the operator time to see the alarm. */
const SEEK_UNLISTED_FOR = hours(1);
/** An entry can be listed a moment before it can be had, so one failure is no news. */
const FAILURES_BEFORE_NEWS = 2;
const MAX_NAMED = 3;

export interface Failure {
  readonly cause: string;
  /** `gone` is how a server answers for an alert that has expired; `damaged` is its sender's fault. */
  readonly kind: "gone" | "damaged" | "outage";
}

interface Sought {
  entry: Entry;
  readonly since: number;
  triedAt: number;
  failures: number;
  failure: Failure;
  /** `stand-in`: the inline list held what seems to be this alert. That is a guess, so the link is still tried. */
  state: "missing" | "likely-expired" | "stand-in";
  logged: boolean;
}

function nameOf({ title, url, updated }: Entry): string {
  const posted = updated ? `, posted ${new Date(updated).toISOString().slice(0, 16).replace("T", " ")} UTC` : "";
  return `${JSON.stringify(oneLine(title) || "untitled")} (${new URL(url).pathname.split("/").at(-1)?.slice(-60)}${posted})`;
}

function namesOf(sought: readonly Sought[]): string {
  const names = sought.slice(0, MAX_NAMED).map(({ entry }) => nameOf(entry));
  return `${names.join(", ")}${sought.length > MAX_NAMED ? ` and ${sought.length - MAX_NAMED} more` : ""}`;
}

export class MissingAlerts {
  /** By address. */
  readonly #sought = new Map<string, Sought>();
  #started = false;
  /** The addresses in the last index, once there has been one. */
  #listed: ReadonlySet<string> | undefined;

  constructor(
    private readonly feedName: string,
    private readonly had: (entry: Entry) => boolean,
  ) {}

  has({ url }: Entry): boolean {
    return this.#sought.has(url);
  }

  /** Whether some alert is worth seeking by another way. One that has probably expired gets one such try. */
  get wanted(): boolean {
    const untried = ({ state, failures }: Sought): boolean => state === "likely-expired" && failures === 1;
    return this.#missing().length > 0 || [...this.#sought.values()].some(untried);
  }

  isDue({ url, key }: Entry, now: Now): boolean {
    const sought = this.#sought.get(url);
    if (sought?.entry.key !== key) return true;
    const pressing = sought.state === "missing" && now.mono - sought.since < SURELY_VALID;
    return pressing || sought.failures < FAILURES_BEFORE_NEWS || now.mono - sought.triedAt >= LATER_TRY_EVERY;
  }

  anyDue(now: Now): boolean {
    return [...this.#sought.values()].some(({ entry }) => this.isDue(entry, now));
  }

  /** Takes what an index lists now, and returns the entries that are still sought though it has dropped them. */
  dropped(listed: readonly Entry[]): Entry[] {
    this.#listed = new Set(listed.map(({ url }) => url));
    const unlisted = [...this.#sought.values()].filter(({ entry }) => !this.#listed?.has(entry.url));
    return unlisted.filter(({ state }) => state === "missing").map(({ entry }) => entry);
  }

  failed(entry: Entry, failure: Failure, now: Now): void {
    const known = this.#sought.get(entry.url);
    if (known) {
      Object.assign(known, { entry, failure, triedAt: now.mono, failures: known.failures + 1 });
    } else if (this.#sought.size < MAX_LISTED) {
      const old = entry.updated > 0 && now.utc - entry.updated >= SURELY_VALID;
      const state = failure.kind === "gone" && old && !this.#started ? "likely-expired" : "missing";
      const [since, triedAt] = [now.mono, now.mono];
      this.#sought.set(entry.url, { entry, since, triedAt, failures: 1, failure, state, logged: false });
    }
  }

  /** Why one of these has not been had, if that shows the feed to be failing. */
  outageAmong(entries: readonly Entry[]): string | undefined {
    const failures = entries.filter((entry) => !this.had(entry)).map(({ url }) => this.#sought.get(url)?.failure);
    return failures.find((failure) => failure?.kind === "outage")?.cause;
  }

  /** The link led to the alert, perhaps under a later entry. */
  fetched(entry: Entry): void {
    const sought = this.#sought.get(entry.url);
    if (sought) sought.entry = entry;
  }

  stoodIn(entries: readonly Entry[]): void {
    for (const { url } of entries) {
      const sought = this.#sought.get(url);
      if (sought) sought.state = "stand-in";
    }
  }

  /** Ends a poll. Returns what the log should gain, and the alarm's text if it should stand. */
  review(now: Now): { notes: string[]; alarm?: string } {
    const all = [...this.#sought.values()];
    const arrived = all.filter(({ entry, state }) => this.had(entry) || state === "stand-in");
    const over = all.filter(
      ({ entry, state, since }) =>
        this.had(entry) ||
        (!this.#listed?.has(entry.url) && (state !== "missing" || now.mono - since >= SEEK_UNLISTED_FOR)),
    );
    const news = all.filter(
      (sought) => !sought.logged && sought.failures >= FAILURES_BEFORE_NEWS && !arrived.includes(sought),
    );
    const notes = [
      this.#note(
        arrived.filter(({ logged }) => logged),
        (names) => `has now given ${names}`,
      ),
      this.#note(
        news.filter(({ state }) => state === "missing"),
        (names, cause) => `lists ${names}, which cannot be fetched: ${cause}. The unit keeps trying`,
      ),
      this.#note(
        news.filter(({ state }) => state === "likely-expired"),
        (names, cause) => `lists ${names}, which had probably expired before the unit began to poll: ${cause}`,
      ),
      this.#note(
        over.filter((sought) => sought.state === "missing" && !arrived.includes(sought)),
        (names) => `no longer lists ${names}, which the unit never received`,
      ),
    ].flat();
    for (const sought of news) sought.logged = true;
    for (const sought of arrived) sought.logged = false;
    for (const { entry } of over) this.#sought.delete(entry.url);
    this.#started ||= this.#listed !== undefined;
    const [alarm] = this.#note(
      this.#missing().filter(({ logged }) => logged),
      (names, cause) => `listed ${names}, which the unit has not received and may still be valid: ${cause}`,
    );
    return { notes, alarm };
  }

  #missing(): Sought[] {
    return [...this.#sought.values()].filter(({ state, entry }) => state === "missing" && !this.had(entry));
  }

  #note(sought: readonly Sought[], words: (names: string, cause: string) => string): string[] {
    return sought.length === 0 ? [] : [`The ${this.feedName} feed ${words(namesOf(sought), sought[0].failure.cause)}.`];
  }
}
