/** The frame around every page: the menu, and what must be in sight wherever the user is. */
import type { JSX } from "preact";
import { useEffect, useState } from "preact/hooks";
import { localTime } from "../../../core/base/time.js";
import { covers, type Role } from "../roles.js";
import { Dashboard } from "./dashboard/dashboard.js";
import { address } from "./kit/address.js";
import { api } from "./kit/api.js";
import { timeOfDay } from "./kit/format.js";
import { connected, goLive, status, useStatus } from "./kit/live.js";
import { Action, Badge, Empty, Guarded } from "./kit/parts.js";
import { refreshSession, session } from "./kit/session.js";
import { usePart, useStore } from "./kit/store.js";
import { Account } from "./views/account.js";
import { ApiReference } from "./views/api-reference.js";
import { Backup } from "./views/backup.js";
import { Certificates } from "./views/certificates.js";
import { Coverage } from "./views/coverage.js";
import { Brand } from "./views/door.js";
import { Locations } from "./views/locations.js";
import { Log } from "./views/log.js";
import { Network } from "./views/network.js";
import { Originate } from "./views/originate.js";
import { Rules } from "./views/rules.js";
import { SelfTest } from "./views/self-test.js";
import { Settings } from "./views/settings.js";
import { Setup } from "./views/setup.js";
import { Users } from "./views/users.js";
import { WeeklyReport } from "./views/weekly-report.js";

type Page = readonly [path: string, title: string, view: () => JSX.Element, needs?: Role];

const MENU: Record<string, readonly Page[]> = {
  Operate: [
    ["", "Dashboard", Dashboard],
    ["originate", "Originate", Originate, "operator"],
  ],
  Records: [
    ["log", "Log", Log],
    ["report", "Weekly report", WeeklyReport],
    ["self-test", "Self-test", SelfTest],
  ],
  Configure: [
    ["setup", "Setup guide", Setup, "administrator"],
    ["rules", "Rules", Rules],
    ["settings", "Settings", Settings],
    ["network", "Audio network", Network],
    ["locations", "Locations", Locations],
    ["coverage", "Coverage", Coverage],
    ["certificates", "Certificates", Certificates],
  ],
  Unit: [
    ["users", "Users and tokens", Users, "administrator"],
    ["backup", "Backup", Backup, "administrator"],
    ["api", "API", ApiReference],
    ["account", "Account", Account],
  ],
};

function Tallies({ title }: { title: string }): JSX.Element {
  const { callSign, at, timeZone, onAir, queue, alarms, mode, holdOff, simulated } = useStatus();
  const isOnAir = onAir?.relayClosed === true;
  const urgent = isOnAir ? "ON AIR · " : queue.length > 0 ? "Alert waiting · " : "";
  useEffect(() => {
    document.title = `${urgent}${title} · ${callSign}`;
  }, [urgent, title, callSign]);
  return (
    <>
      <strong class="call-sign">{callSign}</strong>
      <a class="tallies" href="#/" title="Go to the dashboard">
        {simulated && <Badge tone="info">Simulated</Badge>}
        <Badge tone={mode === "automatic" ? "good" : "warn"}>{mode}</Badge>
        {holdOff && <Badge tone="warn">Hold-off</Badge>}
        {queue.length > 0 && <Badge tone="warn">{queue.length} waiting</Badge>}
        {alarms.length > 0 && <Badge tone="bad">{alarms.length === 1 ? "1 alarm" : `${alarms.length} alarms`}</Badge>}
      </a>
      <span class="clock">
        {timeOfDay(at, timeZone)} <small>{localTime(at, timeZone).zoneName}</small>
      </span>
      <span class={isOnAir ? "air-lamp lit" : "air-lamp"} role="status">
        {isOnAir ? "On air" : "Standby"}
      </span>
    </>
  );
}

export function Shell(): JSX.Element {
  useEffect(goLive, []);
  const [menuOpen, setMenuOpen] = useState(false);
  const [path] = useStore(address);
  const user = useStore(session)?.user;
  const isConnected = useStore(connected);
  const ready = usePart(status, (value) => value !== undefined);

  const isOpen = ([path, , , needs = "viewer"]: Page): boolean =>
    covers(user?.role ?? "viewer", needs) && !(path === "account" && user?.guest);
  const pages = Object.values(MENU).flat().filter(isOpen);
  const [current, title, View] = pages.find((page) => page[0] === path) ?? pages[0];

  return (
    <div class={isConnected ? "shell" : "shell stale"}>
      <button type="button" class="skip" onClick={() => document.querySelector("main")?.focus()}>
        Skip to the page
      </button>
      <header class="top">
        <button type="button" class="menu-button" aria-expanded={menuOpen} onClick={() => setMenuOpen(!menuOpen)}>
          Menu
        </button>
        {ready && <Tallies title={title} />}
      </header>
      <nav class={menuOpen ? "menu open" : "menu"} aria-label="Pages">
        <Brand />
        {Object.entries(MENU).map(([group, members]) => (
          <div key={group}>
            <p class="caption">{group}</p>
            {members.filter(isOpen).map(([path, name]) => (
              <a
                key={path}
                href={`#/${path}`}
                aria-current={path === current ? "page" : undefined}
                onClick={() => setMenuOpen(false)}
              >
                {name}
              </a>
            ))}
          </div>
        ))}
        <div class="who">
          <p>
            {user?.name} <span class="help">{user?.guest ? "read-only" : user?.role}</span>
          </p>
          {!user?.guest && (
            <Action needs="viewer" run={() => api("DELETE", "/session").then(refreshSession)}>
              Log out
            </Action>
          )}
        </div>
      </nav>
      <main tabIndex={-1}>
        {!isConnected && (
          <p class="callout bad lost" role="alert">
            No word from the unit. What this page shows may be out of date. Reconnecting…
          </p>
        )}
        {user?.guest && (
          <p class="callout info split">
            You are watching a simulated unit as a guest. Claim it to set it up and operate it.
            <a class="button primary" href="#/claim">
              Claim this unit
            </a>
          </p>
        )}
        <h1 class={current === "" ? "unseen" : undefined}>{title}</h1>
        {ready ? (
          <Guarded key={current}>
            <View />
          </Guarded>
        ) : (
          <Empty>Waiting for the unit…</Empty>
        )}
      </main>
    </div>
  );
}
