/** An alert's whole text (11.33(a)(4)), and what can be done with it. */
import { toAscii } from "../../base/ascii.js";
import { seconds } from "../../base/time.js";
import type { Command } from "../../station/commands.js";
import type { AlertView, OnAir, UnitStatus, WaitingAlert } from "../../station/status.js";
import { type Context, command, type Page } from "../page.js";
import { COLUMNS, framed, type Screen } from "../screen.js";
import { counted, cutKeepingLastWord, dayAndTime, hourAndMinute, span, spread } from "../text.js";
import { action, type Item, link, menu } from "../widgets/menu.js";
import { confirm, Pager } from "../widgets/reader.js";

export function mostUrgentAlert({ onAir, queue, unread }: UnitStatus): AlertView | undefined {
  return onAir?.alert ?? queue[0] ?? unread;
}

/** Each once, the most urgent first. */
function knownAlerts({ onAir, queue, unread, recent }: UnitStatus): AlertView[] {
  const all = [onAir?.alert, ...queue, unread, ...recent].filter((alert) => alert !== undefined);
  return all.filter((alert, place) => all.findIndex(({ id }) => id === alert.id) === place);
}

export const findAlert = (status: UnitStatus, id: string): AlertView | undefined =>
  knownAlerts(status).find((alert) => alert.id === id);

const waiting = ({ queue }: UnitStatus, id: string): WaitingAlert | undefined => queue.find((alert) => alert.id === id);
const sentAt = ({ recent }: UnitStatus, id: string): number | undefined =>
  recent.find((alert) => alert.id === id)?.sentAt;

/** `abort` names no alert, so a page that offers it must close as soon as this changes. */
export const airKey = (onAir: OnAir | undefined): string | undefined => onAir && (onAir.alert?.id ?? onAir.what);

function countdown(alert: AlertView, status: UnitStatus): string {
  const { at, onAir, unread, alarms } = status;
  if (onAir?.alert?.id === alert.id) return `${alert.practice ? "PRACTICE" : "ON AIR"} ${span(at - onAir.since)}`;
  const queued = waiting(status, alert.id);
  const left = span(alert.expiresAt - at);
  if (queued?.state === "receiving") return "Receiving";
  if (queued?.airsBy !== undefined) return `Airs in ${span(queued.airsBy - at)}`;
  if (queued) return `${queued.state === "held" ? "HELD" : "Next"} ${left} left`;
  if (unread?.id === alert.id) return alarms.length > 0 ? `Unread, ${counted(alarms.length, "alarm")}` : "Unread";
  return at < alert.expiresAt ? `Valid ${left}` : "Expired";
}

function paragraphsOf(alert: AlertView, status: UnitStatus): string[] {
  const { id, text, source, receivedAt } = alert;
  const sent = sentAt(status, id);
  return [
    text,
    `${source.kind === "local" ? "Started" : "Received"} ${dayAndTime(receivedAt, status.timeZone)} from ${source.name}.`,
    waiting(status, id)?.reason ?? (sent === undefined ? "" : `Sent ${dayAndTime(sent, status.timeZone)}.`),
  ];
}

export function alertScreen(alert: AlertView, pager: Pager, { status, settings, mono }: Context): Screen {
  const { body, position } = pager.show(paragraphsOf(alert, status), mono, seconds(settings.panel.pageSeconds));
  const others = status.queue.filter(({ id }) => id !== alert.id).length;
  const more = others > 0 ? `+${others}` : "";
  const name = cutKeepingLastWord(toAscii(alert.eventName), COLUMNS - (more ? more.length + 1 : 0));
  const title = { text: spread(name, more), inverse: true, spoken: `${alert.eventName} ${more}` };
  return framed(title, body, { text: spread(countdown(alert, status), position), inverse: true });
}

export function airActions(onAir: OnAir): Item[] {
  const abort = { effect: command({ type: "abort" }), close: "all" } as const;
  if (!onAir.alert) return [action("Stop", abort)];
  const { eventName, source } = onAir.alert;
  const page = (): Page =>
    confirm({
      title: "Abort?",
      paragraphs: [`${eventName} stops at once, and its end-of-message code goes out.`],
      verb: "abort",
      step: abort,
      outdated: ({ status }) => airKey(status.onAir) !== airKey(onAir),
    });
  const mayBeLive = source.kind === "local" && onAir.phase === "message";
  const end = action("End live message", { effect: command({ type: "end-message" }), close: "all" });
  return [link("Abort", page), ...(mayBeLive ? [end] : [])];
}

function decision(label: string, verb: string, alert: AlertView, asked: Command, outdated?: Page["outdated"]): Item {
  const title = `${label} ${alert.event}?`;
  const step = { effect: command(asked), close: "all" } as const;
  return link(label, () => confirm({ title, paragraphs: [alert.text], verb, step, outdated }));
}

function decisions(alert: AlertView, status: UnitStatus): Item[] {
  const { id } = alert;
  if (status.onAir?.alert?.id === id) return airActions(status.onAir);
  const queued = waiting(status, id);
  if (queued) {
    const gone = (now: Context): boolean => !waiting(now.status, id);
    const send = decision("Send", "send", alert, { type: "send", alert: id }, gone);
    return queued.mandatory ? [send] : [send, decision("Drop", "drop", alert, { type: "drop", alert: id }, gone)];
  }
  if (status.at >= alert.expiresAt || alert.practice) return [];
  const label = sentAt(status, id) === undefined ? "Send" : "Send again";
  return [decision(label, "send", alert, { type: "send-again", alert: id })];
}

export function alertActions(id: string, { status }: Context): Item[] {
  const alert = findAlert(status, id);
  if (!alert) return [];
  const markRead = action("Mark as read", { effect: command({ type: "mark-read" }), close: "all" });
  const hear = action("Hear the message", { effect: command({ type: "preview", alert: id }) });
  const items = [...decisions(alert, status), ...(alert.audio ? [hear] : [])];
  if (status.unread?.id !== id) return items;
  return status.onAir?.alert?.id === id || waiting(status, id) ? [...items, markRead] : [markRead, ...items];
}

function alertPage(opened: AlertView): Page {
  const { id, eventName } = opened;
  const pager = new Pager();
  return {
    outdated: ({ status }) => !findAlert(status, id),
    screen: (context) => alertScreen(findAlert(context.status, id) ?? opened, pager, context),
    press: (button, { mono }) =>
      button === "select"
        ? { open: menu(eventName, (now) => alertActions(id, now), { empty: "It can no longer be sent." }) }
        : pager.press(button, mono),
  };
}

function standing({ id, practice }: AlertView, status: UnitStatus): string {
  if (practice) return "practice";
  if (status.onAir?.alert?.id === id) return "ON AIR";
  return waiting(status, id)?.state ?? (sentAt(status, id) === undefined ? "not sent" : "sent");
}

export function alertsMenu(): Page {
  const items = ({ status }: Context): Item[] =>
    knownAlerts(status).map((alert) => {
      const label = `${hourAndMinute(alert.receivedAt, status.timeZone)} ${alert.event} ${standing(alert, status)}`;
      return link(label, () => alertPage(alert), alert.id);
    });
  return menu("Alerts", items, { empty: "None has been heard or sent lately." });
}
