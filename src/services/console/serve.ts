/** Joins the console's parts and starts listening. */
import type { Flash } from "../../../hal/ports.js";
import { causeOf } from "../../core/base/errors.js";
import { hours, seconds } from "../../core/base/time.js";
import type { UnitLink } from "../../loop/link/contract.js";
import { AccessCode } from "./access/access-code.js";
import { Accounts } from "./access/accounts.js";
import { Guesses } from "./access/guesses.js";
import { randomSecret } from "./access/secrets.js";
import { Sessions } from "./access/sessions.js";
import { allRoutes } from "./api/routes.js";
import { finishRestore } from "./backup/staged-restore.js";
import type { Context } from "./context.js";
import { createApp } from "./http/app.js";
import { Guard } from "./http/guard.js";
import { HttpsIdentity } from "./http/https-identity.js";
import { Listeners } from "./http/listeners.js";
import { tryToLog } from "./try-to-log.js";

const TV_URL_PATH = "run/tv-url";
/** The unit may get its address, or another one, after the console has started. */
const ADDRESS_CHECK = seconds(30);

export async function serveConsole(unit: UnitLink, flash: Flash): Promise<void> {
  // The HDMI output's browser outlives this process, so its token does too.
  let storedTvUrl = new TextDecoder().decode(await flash.read(TV_URL_PATH).catch(() => undefined));
  const context: Context = {
    unit,
    flash,
    accounts: await Accounts.open(flash),
    sessions: new Sessions(() => hours(unit.settings().console.sessionHours)),
    guesses: new Guesses(unit),
    accessCode: new AccessCode(unit),
    https: new HttpsIdentity(flash, unit),
    ownScreenToken: /token=([\w-]{43})$/m.exec(storedTvUrl)?.[1] ?? randomSecret(),
  };
  const { accounts, accessCode, https } = context;
  if (accounts.recovered) await tryToLog(unit, { kind: "system", event: "other", text: accounts.recovered });
  await finishRestore(context);
  if (accounts.isClaimed) accessCode.withdraw();
  else accessCode.offerClaim();
  unit.on("recovery", () => accessCode.offerRecovery(accounts.isClaimed));
  if (!unit.status().simulated) await https.load();

  const guard = new Guard(context);
  const listeners = new Listeners(
    context,
    guard,
    await createApp(Object.values(allRoutes(context, guard)).flat(), guard),
  );
  let announced = "";

  async function announce(): Promise<void> {
    const tvUrl = `${await listeners.openTelevision()}\n`;
    if (tvUrl !== storedTvUrl) await flash.replace(TV_URL_PATH, Buffer.from(tvUrl)).catch(() => {});
    storedTvUrl = tvUrl;
    const addresses = listeners.addresses();
    if (addresses.join() === announced) return;
    announced = addresses.join();
    // In the fragment, the code reaches no server's log and no Referer header.
    await unit.call.consoleReady(
      addresses,
      accounts.isClaimed ? undefined : `${addresses[0]}/#claim=${accessCode.current}`,
    );
  }

  await listeners.open();
  let turn = announce();
  // A failure here ends the process, and the unit starts it again.
  const announceAgain = (): void => {
    turn = turn.then(announce);
  };
  unit.on("settings", announceAgain);
  setInterval(announceAgain, ADDRESS_CHECK).unref();
  if (https.pair)
    setInterval(
      () => https.keepCurrent().catch((error) => console.error(`console: ${causeOf(error)}`)),
      hours(6),
    ).unref();
  await turn;
}
