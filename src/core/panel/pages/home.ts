/** What shows when no menu is open: the air, a waiting alert, an unread message, an access code, or else the status. */
import type { OnAir, UnitStatus } from "../../station/status.js";
import type { Context, Page } from "../page.js";
import { framed, plain, type Screen } from "../screen.js";
import { withCallSign } from "../stations.js";
import { cut, opening, span } from "../text.js";
import { link, menu } from "../widgets/menu.js";
import { Pager } from "../widgets/reader.js";
import { accessCodePage, accessCodeScreen } from "./access-code.js";
import { airActions, airKey, alertActions, alertScreen, findAlert, mostUrgentAlert } from "./alerts.js";
import { mainMenu } from "./main-menu.js";
import { stationsLink, stepped } from "./stations.js";
import { statusScreen } from "./status.js";

const statusPage = (): Page => ({
  screen: statusScreen,
  followsHome: true,
  press: (button, context) => (button === "select" ? { open: mainMenu() } : stepped(button, context)),
});

/** A calibration tone or the announcement. One that is off the air gives way to a waiting alert. */
function soundOf({ onAir, queue }: UnitStatus): OnAir | undefined {
  return onAir && !onAir.alert && (onAir.relayClosed || queue.length === 0) ? onAir : undefined;
}

function soundScreen(onAir: OnAir, context: Context): Screen {
  const { at } = context.status;
  const title = {
    text: cut(withCallSign(onAir.relayClosed ? "ON AIR" : "Output only, off air", context)),
    inverse: true,
  };
  const body = [...opening(onAir.what, 3), "", `For ${span(at - onAir.since)}`].map(plain);
  return framed(title, body, { text: "SELECT: stop", inverse: true });
}

function actionsFor(context: Context): Page {
  const onAir = soundOf(context.status);
  const more = [...stationsLink(context), link("Main menu", mainMenu)];
  if (onAir) {
    const items = [...airActions(onAir, context.status), ...more];
    return menu(onAir.what, items, { outdated: ({ status }) => airKey(status.onAir) !== airKey(onAir) });
  }
  const alert = mostUrgentAlert(context.status);
  if (!alert) return mainMenu();
  return menu(alert.eventName, (now) => [...alertActions(alert.id, now), ...more], {
    outdated: ({ status }) => !findAlert(status, alert.id),
  });
}

/** `overMenus` is for the copy that covers open menus when an alert comes; `back` returns to them. */
export function homePage({ overMenus = false } = {}): Page {
  let shown: { id: string; pager: Pager } | undefined;
  return {
    outdated: ({ status }) => !status.onAir && !mostUrgentAlert(status),
    screen(context) {
      const sound = soundOf(context.status);
      if (sound) return soundScreen(sound, context);
      const alert = mostUrgentAlert(context.status);
      if (!alert) {
        shown = undefined;
        return context.accessCode ? accessCodeScreen(context) : { ...statusScreen(context), atRest: true };
      }
      if (shown?.id !== alert.id) shown = { id: alert.id, pager: new Pager() };
      return alertScreen(alert, shown.pager, context);
    },
    press(button, context) {
      if (button === "select") return { open: actionsFor(context) };
      if (button !== "back") return shown ? shown.pager.press(button, context.mono) : stepped(button, context);
      if (overMenus) return undefined;
      if (shown || context.status.onAir) return { open: context.accessCode ? accessCodePage() : statusPage() };
      return context.accessCode ? { open: statusPage() } : undefined;
    },
  };
}
