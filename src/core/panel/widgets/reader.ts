/** Pages of text, and the confirmation that stands before everything that can reach the air. */
import type { ButtonName } from "../../../../hal/ports.js";
import { toAscii } from "../../base/ascii.js";
import { type Duration, seconds } from "../../base/time.js";
import type { Context, Effect, Page, Step } from "../page.js";
import { needOf } from "../page.js";
import { refusal } from "../rights.js";
import { BODY_ROWS, framed, plain, type Row } from "../screen.js";
import { cut, spread, wrap } from "../text.js";

/** After a press, pages wait this long before they turn by themselves again. */
const READING_TIME = seconds(30);

export class Pager {
  private page = 0;
  private turnsFrom: number | undefined;
  private text = "";
  private lines: string[] = [];

  /** Without `turnEvery`, only presses turn the pages. */
  show(paragraphs: readonly string[], mono: number, turnEvery?: Duration): { body: Row[]; position: string } {
    const text = paragraphs.join("\n");
    if (text !== this.text) [this.text, this.lines] = [text, wrap(...paragraphs)];
    this.turnsFrom ??= mono;
    if (turnEvery !== undefined && mono - this.turnsFrom >= turnEvery) {
      this.page++;
      this.turnsFrom = mono;
    }
    this.page %= this.count;
    return {
      body: this.lines.slice(this.page * BODY_ROWS, (this.page + 1) * BODY_ROWS).map(plain),
      position: this.count > 1 ? `${this.page + 1}/${this.count}` : "",
    };
  }

  press(button: ButtonName, mono: number): undefined {
    if (button !== "up" && button !== "down") return;
    this.page = (this.page + (button === "down" ? 1 : this.count - 1)) % this.count;
    this.turnsFrom = mono + READING_TIME;
  }

  private get count(): number {
    return Math.max(1, Math.ceil(this.lines.length / BODY_ROWS));
  }
}

export interface ReaderOptions extends Pick<Page, "outdated"> {
  /** What `select` does, and its name in the last row. Without it, `select` closes the page. */
  readonly select?: (context: Context) => { hint: string; step: Step } | undefined;
}

export function reader(
  title: string,
  paragraphs: (context: Context) => readonly string[],
  { select, outdated }: ReaderOptions = {},
): Page {
  const pager = new Pager();
  return {
    outdated,
    screen(context) {
      const { body, position } = pager.show(paragraphs(context), context.mono);
      const hint = select?.(context)?.hint;
      const footer = spread(hint ? `SELECT: ${hint}` : "BACK: close", position);
      return framed(plain(cut(toAscii(title))), body, { text: footer, inverse: true });
    },
    press: (button, context) =>
      button === "select" ? (select?.(context)?.step ?? { close: 1 }) : pager.press(button, context.mono),
  };
}

export interface Confirmation extends Pick<Page, "outdated"> {
  readonly title: string;
  readonly paragraphs: readonly string[];
  /** Ends "Hold SELECT to …", so it has six letters at most. */
  readonly verb: string;
  readonly step: Step;
  /** It acts on no one station, so it names none. */
  readonly unitWide?: boolean;
}

/** On a unit with several stations, nobody confirms without seeing at which. */
function where(effect: Effect | undefined, { station, status }: Context): string[] {
  const ids = (effect?.type === "command" && effect.stations) || [station?.id];
  const signs = status.stations?.filter(({ id }) => ids.includes(id)).map(({ callSign }) => callSign);
  return signs ? [`At ${signs.join(", ")}:`] : [];
}

/** 11.32(a)(9)(v): the step is taken only on a long press, and only with the key. */
export function confirm({ title, paragraphs, verb, step, outdated, unitWide }: Confirmation): Page {
  const pager = new Pager();
  return {
    outdated,
    hold: { verb, step },
    screen(context) {
      const { mono, user, settings } = context;
      const words = unitWide ? paragraphs : [...where(step.effect, context), ...paragraphs];
      const { body, position } = pager.show(words, mono, seconds(settings.panel.pageSeconds));
      const footer = (step.effect && refusal(user, needOf(step.effect))) ?? `Hold SELECT to ${verb}`;
      return framed(plain(spread(toAscii(title), position)), body, { text: footer, inverse: true });
    },
    press: (button, { mono }) => pager.press(button, mono),
  };
}
