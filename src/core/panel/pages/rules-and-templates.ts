/** The decoder's rules and the encoder's templates. A merge patch replaces a list whole, so each edit saves it all. */
import { eventName } from "../../same/codes.js";
import { MAX_LOCATIONS } from "../../same/header.js";
import type { Rule } from "../../settings/rules.js";
import type { Template } from "../../settings/station.js";
import { type Context, type Page, type Step, save } from "../page.js";
import { checklist, choice, stepper } from "../widgets/editors.js";
import { action, type Item, link, menu } from "../widgets/menu.js";
import { confirm } from "../widgets/reader.js";
import { ORIGINATOR_OPTIONS, PERIODS, periodInWords, ruleEvents, TEMPLATE_EVENTS } from "./codes.js";
import { locationsMenu } from "./locations.js";

type ListName = "rules" | "templates";

/** One entry of a list, with the items that rules and templates share. */
class Entry {
  constructor(
    private readonly list: ListName,
    private readonly index: number,
  ) {}

  /** A field that is set to undefined is left out, and so takes its default. */
  change({ settings }: Context, fields: object, close = 1): Step {
    const merged = Object.entries({ ...settings[this.list][this.index], ...fields });
    const entry = Object.fromEntries(merged.filter(([, value]) => value !== undefined));
    return save({ [this.list]: settings[this.list].map((old, index) => (index === this.index ? entry : old)) }, close);
  }

  locations({ settings }: Context, limit: number): Item {
    const page = (): Page =>
      locationsMenu({
        title: "Locations",
        limit,
        optional: true,
        read: (now) => now.settings[this.list][this.index].locations,
        save: (locations, close, now) => this.change(now, { locations }, close),
      });
    return link(`Locations: ${settings[this.list][this.index].locations?.length ?? "station's"}`, page, "locations");
  }

  deletion({ settings }: Context, name: string): Item {
    const step = save({ [this.list]: settings[this.list].toSpliced(this.index, 1) }, 2);
    return link("Delete", () => confirm({ title: "Delete?", paragraphs: [name], verb: "delete", step }));
  }

  menu(title: string, items: (context: Context) => Item[]): Page {
    return menu(title, items, { outdated: ({ settings }) => this.index >= settings[this.list].length });
  }
}

const ACTIONS = [
  { value: "forward", label: "Forward" },
  { value: "hold", label: "Hold for operator" },
  { value: "log", label: "Log only" },
];

const ruleName = ({ name, events, action }: Rule): string => name || `${action} ${events?.join(" ") ?? "any event"}`;

function ruleMenu(index: number): Page {
  const entry = new Entry("rules", index);
  return entry.menu(`Rule ${index + 1}`, (context) => {
    const { rules } = context.settings;
    const rule = rules[index];
    const actionPage = (): Page =>
      choice("Action", ACTIONS, rule.action, (action) => entry.change(context, { action }));
    const eventsPage = (): Page =>
      checklist("Events", ruleEvents(rule.events), rule.events, (events) => entry.change(context, { events }));
    const originatorsPage = (): Page =>
      checklist("Originators", ORIGINATOR_OPTIONS, rule.originators, (originators) =>
        entry.change(context, { originators }),
      );
    return [
      link(`Action: ${rule.action}`, actionPage, "action"),
      link(`Events: ${rule.events?.length ?? "any"}`, eventsPage, "events"),
      link(`Originators: ${rule.originators?.join(" ") ?? "any"}`, originatorsPage, "originators"),
      entry.locations(context, 500),
      ...(index > 0 ? [action("Move up", save({ rules: rules.toSpliced(index - 1, 2, rule, rules[index - 1]) }))] : []),
      entry.deletion(context, `Rule ${index + 1}: ${ruleName(rule)}`),
    ];
  });
}

/** It goes last, where it cannot hide a rule that is already there. */
function newRulePage({ settings: { rules } }: Context): Page {
  return checklist("Events", ruleEvents(), [], (events) => ({
    needs: "program",
    open: choice("Action", ACTIONS, undefined, (action) =>
      save({ rules: [...rules, events ? { events, action } : { action }] }, 2),
    ),
  }));
}

export const rulesMenu = (): Page =>
  menu("Rules, in order", ({ settings }) => [
    ...settings.rules.map((rule, index) => link(`${index + 1} ${ruleName(rule)}`, () => ruleMenu(index))),
    link("New rule", newRulePage),
  ]);

/** A template made here is named after its event. */
function nameFor(event: string, templates: readonly Template[]): string {
  let name = eventName(event);
  for (let copy = 2; templates.some((template) => template.name === name); copy++) name = `${eventName(event)} ${copy}`;
  return name;
}

function templateMenu(index: number): Page {
  const entry = new Entry("templates", index);
  return entry.menu("Template", (context) => {
    const { templates } = context.settings;
    const { name, event, originator, minutes } = templates[index];
    // A template called Tornado Warning must not come to send something else.
    const renamed = (next: string): string =>
      next !== event && name.startsWith(eventName(event)) ? nameFor(next, templates) : name;
    const eventPage = (): Page =>
      choice("Event", TEMPLATE_EVENTS, event, (next) => entry.change(context, { event: next, name: renamed(next) }));
    const originatorPage = (): Page =>
      choice("Originator", [{ value: undefined, label: "The station's" }, ...ORIGINATOR_OPTIONS], originator, (next) =>
        entry.change(context, { originator: next }),
      );
    const periodPage = (): Page =>
      stepper({
        title: "Valid for",
        values: PERIODS,
        current: minutes,
        shown: (value) => periodInWords(value).replace(/ (?=[hm])/g, ""),
        saved: (next) => entry.change(context, { minutes: next }),
      });
    return [
      link(`Event: ${event}`, eventPage, "event"),
      link(`Originator: ${originator ?? "station's"}`, originatorPage, "originator"),
      entry.locations(context, MAX_LOCATIONS),
      link(`Valid: ${periodInWords(minutes)}`, periodPage, "period"),
      entry.deletion(context, `Template: ${name}`),
    ];
  });
}

const newTemplatePage = ({ settings: { templates } }: Context): Page =>
  choice("Event", TEMPLATE_EVENTS, undefined, (event) =>
    save({ templates: [...templates, { name: nameFor(event, templates), event }] }),
  );

export const templatesMenu = (): Page =>
  menu("Templates", ({ settings }) => [
    ...settings.templates.map(({ name }, index) => link(name, () => templateMenu(index))),
    link("New template", newTemplatePage),
  ]);
