/**
 * The guard process, run as `guard.js DATA_FOLDER`. A pin or a route stays set when the unit dies, so the connections to
 * the nodes are held here, by a process that outlives it.
 *
 * - When the unit ends or hangs, every switch is released.
 * - Left alone, the guard goes on trying until that is confirmed, or until the next guard has taken over.
 * - Run by anyone but the unit, it releases what the ledger lists. The service does that after each stop.
 */
import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import type { SwitchAddress } from "../../network-ports.js";
import { DiskFlash } from "../flash.js";
import { Ledger } from "./ledger.js";
import { type GuardPlan, type GuardReport, keyOf, type ToGuard } from "./messages.js";
import { NodeLink } from "./node-link.js";
import { KeptSwitch, WatchedPoint } from "./points.js";

const TICK_MS = 250;
/** Counted in ticks, so that a pause of the whole machine is not taken for a hang. */
const HUNG_TICKS = 6000 / TICK_MS;
/** However fast a node talks, the unit hears no more often than this. */
const REPORT_MS = 5;
const PATIENCE_MS = { orphaned: 3_600_000, stopped: 2000 };
const NOTHING: GuardPlan = { switches: [], contacts: [] };

const [dataFolder] = process.argv.slice(2);
const ledger = new Ledger(new DiskFlash(dataFolder));
const links = new Map<string, NodeLink>();
const switches = new Map<string, KeptSwitch>();
const contacts = new Map<string, WatchedPoint>();
let plan: GuardPlan | undefined;
let ticksSinceBeat = 0;
let leaveBy: number | undefined;
let reported = "";
let reportIsDue = false;

/** Returns whether a later guard has started since. */
function takeOver(): () => boolean {
  const path = join(dataFolder, "run", "switch-guard");
  const holder = (): string | undefined => {
    try {
      return readFileSync(path, "utf8");
    } catch {
      return undefined;
    }
  };
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, `${process.pid}`);
    return () => holder() !== `${process.pid}`;
  } catch {
    return () => false;
  }
}

function linkTo(address: SwitchAddress): NodeLink {
  const key = JSON.stringify([address.kind === "wheatnet", address.host, address.port, address.password]);
  const link = links.get(key) ?? new NodeLink(address, reportSoon);
  links.set(key, link);
  return link;
}

function keepInStep<Address extends SwitchAddress, Kept extends KeptSwitch | WatchedPoint>(
  points: Map<string, Kept>,
  addresses: ReadonlyMap<string, Address>,
  make: (address: Address, link: NodeLink) => Kept,
): void {
  for (const [key, point] of points) {
    if (addresses.has(key) && addresses.get(key)?.password === point.address.password) continue;
    points.delete(key);
    point.link.remove(point);
  }
  for (const [key, address] of addresses) {
    if (points.has(key)) continue;
    const point = make(address, linkTo(address));
    points.set(key, point);
    point.link.add(point);
  }
}

function carryOut(): void {
  if (!plan) return;
  const byKey = <Address extends SwitchAddress>(addresses: readonly Address[]): Map<string, Address> =>
    new Map(addresses.map((address) => [keyOf(address), address]));
  const isAlive = ticksSinceBeat <= HUNG_TICKS;
  const wanted = byKey(plan.switches.filter(({ closed }) => closed && isAlive).map(({ address }) => address));
  const kept = byKey([...ledger.entries.values(), ...plan.switches].map(({ address }) => address));
  keepInStep(switches, kept, (address, link) => new KeptSwitch(address, link, ledger, wanted.has(keyOf(address))));
  keepInStep(contacts, byKey(plan.contacts), (address, link) => new WatchedPoint(address, link));
  for (const [key, point] of switches) point.want(wanted.has(key));
  for (const [key, link] of links) {
    if (!link.isUnused) continue;
    link.close();
    links.delete(key);
  }
  reportSoon();
}

function reportSoon(): void {
  if (reportIsDue) return;
  reportIsDue = true;
  setTimeout(() => {
    reportIsDue = false;
    if (leaveBy !== undefined && (ledger.entries.size === 0 || performance.now() > leaveBy)) leave();
    const readings = (points: Map<string, KeptSwitch | WatchedPoint>): GuardReport["switches"] =>
      Object.fromEntries([...points].map(([key, { reading }]) => [key, reading]));
    const report: GuardReport = { switches: readings(switches), contacts: readings(contacts) };
    const text = JSON.stringify(report);
    // A hung unit reads nothing, and what it is sent would pile up.
    if (text === reported || !process.connected || ticksSinceBeat > 2 * HUNG_TICKS) return;
    reported = text;
    process.send?.(report, () => {});
  }, REPORT_MS);
}

function leave(): void {
  setTimeout(() => process.exit(), PATIENCE_MS.stopped);
  void ledger.saved.then(() => process.exit());
}

function releaseAll(patienceMs: number): void {
  leaveBy = Math.min(leaveBy ?? Number.POSITIVE_INFINITY, performance.now() + patienceMs);
  plan = NOTHING;
  carryOut();
}

const isSuperseded = takeOver();
await ledger.load();
process.on("message", (message: ToGuard) => {
  if (leaveBy !== undefined) return;
  ticksSinceBeat = 0;
  if (message === "beat") return;
  plan = message;
  carryOut();
});
process.on("disconnect", () => releaseAll(PATIENCE_MS.orphaned));
for (const signal of ["SIGTERM", "SIGINT", "SIGHUP"]) process.on(signal, () => releaseAll(PATIENCE_MS.stopped));
if (!process.connected) releaseAll(process.send ? PATIENCE_MS.orphaned : PATIENCE_MS.stopped);
setInterval(() => {
  if (leaveBy !== undefined && isSuperseded()) process.exit();
  ticksSinceBeat++;
  carryOut();
  for (const point of switches.values()) point.tick();
}, TICK_MS);
