import type { JSX } from "preact";
import { useEffect } from "preact/hooks";
import type { SessionView } from "../api/shapes.js";
import { address, claimCode } from "./kit/address.js";
import { api, SESSION_ENDED } from "./kit/api.js";
import { Dialogs } from "./kit/dialogs.js";
import { adoptSession, refreshSession, session } from "./kit/session.js";
import { useStore } from "./kit/store.js";
import { Shell } from "./shell.js";
import { Claim, Door, Login } from "./views/door.js";

/** A newcomer to a simulated unit is let in as a guest, to watch before claiming it. */
async function enter(): Promise<void> {
  const code = claimCode();
  try {
    const view = await api<SessionView>("GET", "/session");
    const mayWatch = view.simulated && !view.claimed && !view.user;
    adoptSession(mayWatch ? await api<SessionView>("POST", "/session/guest", { code }).catch(() => view) : view);
  } catch {
    setTimeout(enter, 2000);
  }
}

function Screen(): JSX.Element {
  const view = useStore(session);
  const [page] = useStore(address);
  if (!view) return <Door title="Connecting to the unit…" />;
  if (view.user && !(view.user.guest && page === "claim")) return <Shell />;
  return view.claimed && page !== "recover" ? <Login /> : <Claim recovery={view.claimed} />;
}

export function App(): JSX.Element {
  useEffect(() => {
    void enter();
    addEventListener(SESSION_ENDED, () => refreshSession().catch(() => {}));
  }, []);
  return (
    <>
      <Screen />
      <Dialogs />
    </>
  );
}
