import { command, type Page } from "../page.js";
import { action, link, menu } from "../widgets/menu.js";
import { confirm } from "../widgets/reader.js";
import { accessCodePage } from "./access-code.js";
import { alertsMenu } from "./alerts.js";
import { calibrateMenu } from "./calibrate.js";
import { aboutPage, alarmsMenu, inputsMenu, logMenu, networkPage } from "./information.js";
import { originateMenu, weeklyTestPage } from "./originate.js";
import { programMenu } from "./program.js";
import { stationsLink } from "./stations.js";

const resetPage = (): Page =>
  confirm({
    title: "Reset the decoder?",
    paragraphs: ["Every message being received ends now, as if its end-of-message code had come."],
    verb: "reset",
    unitWide: true,
    step: { effect: command({ type: "reset" }), close: "all" },
  });

const recoveryPage = (): Page =>
  confirm({
    title: "Recover access?",
    paragraphs: ["Shows a one-time code that lets you into the console as an administrator. This is logged."],
    verb: "show",
    unitWide: true,
    step: { effect: { type: "recovery" }, close: "all", open: accessCodePage() },
  });

const serviceMenu = (): Page =>
  menu(
    "Service",
    [
      action("Lamp test", { effect: { type: "lamp-test" } }),
      link("Reset the decoder", resetPage),
      link("Recover access", recoveryPage),
      link("About", aboutPage),
    ],
    { unitWide: true },
  );

const withCount = (label: string, count: number): string => (count > 0 ? `${label} (${count})` : label);

export const mainMenu = (): Page =>
  menu("Menu", (context) => [
    ...stationsLink(context),
    link(withCount("Alerts", context.status.queue.length), alertsMenu, "alerts"),
    link("Inputs", inputsMenu),
    link(withCount("Alarms", context.status.alarms.length), alarmsMenu, "alarms"),
    link("Weekly test", weeklyTestPage),
    link("Originate", originateMenu),
    link("Log", logMenu),
    link("Network", networkPage),
    link("Program", programMenu),
    link("Calibrate", calibrateMenu),
    link("Service", serviceMenu),
  ]);
