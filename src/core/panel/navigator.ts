/** The stack of open pages, and the one gate through which a press becomes an effect. */
import type { ButtonName } from "../../../hal/ports.js";
import type { Actor } from "../base/log-records.js";
import { type Duration, minutes, seconds } from "../base/time.js";
import type { Outcome } from "../station/commands.js";
import { LONG_PRESS } from "./buttons.js";
import type { Context, Effect, Page, Step } from "./page.js";
import { needOf } from "./page.js";
import { homePage } from "./pages/home.js";
import { refusal, type User } from "./rights.js";
import { COLUMNS, type Row, type Screen, withFooter } from "./screen.js";
import { reader } from "./widgets/reader.js";

const MENU_TIMEOUT = minutes(2);
const REMARK_TIME = seconds(2);
const FAILURE_TIME = seconds(15);

export interface Press {
  readonly button: ButtonName;
  readonly kind: "short" | "long" | "repeat";
}

interface Opened {
  readonly page: Page;
  readonly by?: Actor;
}

function holdingRow(verb: string, heldFor: Duration): Row {
  if (heldFor >= LONG_PRESS) return { text: `Let go to ${verb}`, inverse: true };
  const text = "Hold ";
  return { text, bars: [{ column: text.length, width: COLUMNS - text.length, fill: heldFor / LONG_PRESS }] };
}

export class Navigator {
  private readonly home: Opened = { page: homePage() };
  private stack: Opened[] = [];
  private cover: Opened | undefined;
  private pressedAt = 0;
  private remark: { text: string; until: number } | undefined;
  /** The page on which the real `select` went down with the key turned. Letting go anywhere else confirms nothing. */
  private armed: Opened | undefined;
  private knownAlerts: readonly string[] = [];
  private saving = false;

  /** `heldFor` is how long the real `select` has been down, if it is. */
  screen(context: Context, heldFor?: Duration): Screen {
    if (context.mono - this.pressedAt >= MENU_TIMEOUT) this.stack = [];
    this.closeOutdated(context);
    if (heldFor === undefined || !context.keyTurned) this.armed = undefined;
    // Someone half-way through an abort is not interrupted.
    if (this.armed !== this.top) this.showNewAlerts(context);
    const { page } = this.top;
    const screen = page.screen(context);
    if (page.hold && this.armed === this.top) return withFooter(screen, holdingRow(page.hold.verb, heldFor ?? 0));
    if (!this.remark || context.mono >= this.remark.until) return screen;
    return withFooter(screen, { text: this.remark.text, inverse: true });
  }

  /** The real `select` has gone down. */
  arm({ by, rights }: User, mono: number): void {
    this.pressedAt = mono;
    this.armed = rights !== "read" && this.top.page.hold && this.top.by === by ? this.top : undefined;
  }

  disarm(): void {
    this.armed = undefined;
  }

  press({ button, kind }: Press, context: Context): Effect | undefined {
    const { armed, top } = this;
    if (kind === "repeat" && !top.page.repeats) return undefined;
    this.armed = undefined;
    this.remark = undefined;
    this.pressedAt = context.mono;
    this.closeOutdated(context);
    if (this.top !== top) return this.take({ say: "That has just ended" }, context);
    if (button === "back") {
      return this.take(kind === "long" ? { close: "all" } : (top.page.press(button, context) ?? { close: 1 }), context);
    }
    if (button === "select" && this.saving && this.firstEditor >= 0) return this.take({ say: "Still saving" }, context);
    if (button === "select" && top.page.hold) {
      const { step } = top.page.hold;
      const say = this.refused(step, context) ?? this.unconfirmed(kind, armed, context);
      return this.take(say ? { say } : step, context);
    }
    return this.take(top.page.press(button, context) ?? {}, context);
  }

  /** What came of an effect. */
  report(effect: Effect, { ok, text }: Outcome, mono: number): void {
    if (effect.type === "settings") this.saving = false;
    if (ok) this.say(effect.type === "settings" ? "Saved" : "Done", mono);
    else this.explain("Not done", text, mono);
  }

  settingsChanged(mono: number): void {
    if (this.saving || this.firstEditor < 0) return;
    this.stack.length = this.firstEditor;
    this.explain("Settings changed", "Someone else has changed the settings. Please start again.", mono);
  }

  private get top(): Opened {
    return this.stack.at(-1) ?? this.home;
  }

  private get firstEditor(): number {
    return this.stack.findIndex(({ page }) => page.editsSettings);
  }

  private refused({ needs, effect }: Step, { user }: Context): string | undefined {
    return (needs && refusal(user, needs)) ?? (effect && refusal(user, needOf(effect)));
  }

  private unconfirmed(kind: Press["kind"], armed: Opened | undefined, { user }: Context): string | undefined {
    // The panel is shared with the console, and nobody should confirm what another has put before them.
    if (this.top.by !== user.by) return "Go back and reopen it";
    if (kind !== "long") return "Hold it for longer";
    return user.present && armed !== this.top ? "Hold it once more" : undefined;
  }

  private take(step: Step, context: Context): Effect | undefined {
    const refused = this.refused(step, context);
    const say = refused ?? step.say;
    if (say) this.say(say, context.mono);
    if (refused) return undefined;
    this.stack.length = step.close === "all" ? 0 : Math.max(this.stack.length - (step.close ?? 0), 0);
    if (step.open) this.stack.push({ page: step.open, by: context.user.by });
    if (step.effect?.type === "settings") this.saving = true;
    return step.effect;
  }

  private say(text: string, mono: number): void {
    this.remark = { text, until: mono + REMARK_TIME };
  }

  private explain(title: string, text: string, mono: number): void {
    this.stack.push({ page: reader(title, () => [text], { outdated: (now) => now.mono - mono >= FAILURE_TIME }) });
  }

  private closeOutdated(context: Context): void {
    const first = this.stack.findIndex(({ page }) => page.outdated?.(context));
    if (first >= 0) this.stack.length = first;
  }

  /** A new alert covers the menus. They stay beneath it, so that nothing half entered is lost. */
  private showNewAlerts({ status }: Context): void {
    const ids = [...status.queue, status.unread].flatMap((alert) => alert?.id ?? []);
    if (status.onAir?.alert) ids.push(`${status.onAir.alert.id} on air`);
    const isNew = ids.some((id) => !this.knownAlerts.includes(id));
    this.knownAlerts = ids;
    if (!isNew || this.top === this.home || this.top === this.cover) return;
    this.cover = { page: homePage({ overMenus: true }) };
    this.stack.push(this.cover);
  }
}
