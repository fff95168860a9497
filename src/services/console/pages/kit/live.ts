/** What the unit is doing now. */
import type { UnitStatus } from "../../../../core/station/status.js";
import type { PanelPicture } from "../../api/shapes.js";
import { api } from "./api.js";
import { follow } from "./feed.js";
import { refreshSession } from "./session.js";
import { Store, usePart, useStore } from "./store.js";

export const status = new Store<UnitStatus | undefined>(undefined);
export const panel = new Store<PanelPicture | undefined>(undefined);
/** Rises whenever the log may have grown. */
export const logChanges = new Store(0);
export const connected = new Store(true);

const POLL_MS = 5000;

function hear(value: UnitStatus): void {
  status.set(value);
  if (!connected.value) connected.set(true);
}

function lose(): void {
  connected.set(false);
  refreshSession().catch(() => {});
}

function stream(): () => void {
  const logChanged = (): void => logChanges.set(logChanges.value + 1);
  let behind = status.value !== undefined;
  const handlers = {
    status(value: UnitStatus): void {
      if (behind || !connected.value) logChanged();
      behind = false;
      hear(value);
    },
    panel: (value: PanelPicture) => panel.set(value),
    entry: logChanged,
  };
  return follow("/api/events?meters=true", handlers, lose);
}

/** A browser has six connections to a host, so hidden tabs that each held one could block Abort. The unit rests too. */
function poll(): () => void {
  const ask = (): Promise<void> => api<UnitStatus>("GET", "/status").then(hear, lose);
  const timer = setInterval(ask, POLL_MS);
  void ask();
  return () => clearInterval(timer);
}

export function goLive(): () => void {
  let stop = (): void => {};
  const restart = (): void => {
    stop();
    stop = document.hidden ? poll() : stream();
  };
  restart();
  document.addEventListener("visibilitychange", restart);
  return () => {
    document.removeEventListener("visibilitychange", restart);
    stop();
    status.set(undefined);
    connected.set(true);
  };
}

/** For components inside the shell, which draws none before the first status. */
export const useStatus = (): UnitStatus => useStore(status) as UnitStatus;

export const useTimeZone = (): string => usePart(status, (value) => value?.timeZone ?? "UTC");
