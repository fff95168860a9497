/** The alarms that stand. Only changes are logged, so a fault that lasts is one entry. */
import type { Context } from "./context.js";
import type { Alarm } from "./status.js";

const MAX_ALARMS = 200;
/** These report something that happened once, so acknowledging them clears them. */
const ONE_OFF = ["air-unconfirmed", "data-recovered", "internal-error", "sent-without-voice"];

export class Alarms {
  private readonly active = new Map<string, Alarm>();

  constructor(private readonly context: Context) {}

  get list(): Alarm[] {
    return [...this.active.values()];
  }

  get any(): boolean {
    return this.active.size > 0;
  }

  /** Without `text`, the alarm clears. */
  set(code: string, text: string | undefined): void {
    const standing = this.active.get(code);
    if (standing && text !== undefined) {
      if (standing.text !== text) this.active.set(code, { ...standing, text });
    } else if (standing) {
      this.active.delete(code);
      this.report(code, false, `Cleared: ${standing.text}`);
    } else if (text !== undefined && this.active.size < MAX_ALARMS) {
      this.active.set(code, { code, text, since: this.context.now.utc, acknowledged: false });
      this.report(code, true, text);
    }
  }

  /** Makes these the only alarms of their kind, such as `input-silent`, so that one for a removed input clears. */
  setAll(kind: string, texts: ReadonlyMap<string | number, string>): void {
    const wanted = new Map([...texts].map(([about, text]) => [`${kind}:${about}`, text]));
    for (const code of this.active.keys()) {
      if (code.startsWith(`${kind}:`) && !wanted.has(code)) this.set(code, undefined);
    }
    for (const [code, text] of wanted) this.set(code, text);
  }

  /** Without `code`, all of them. Returns how many there were. */
  acknowledge(code: string | undefined): number {
    const named = this.list.filter((alarm) => code === undefined || alarm.code === code);
    for (const alarm of named) {
      if (ONE_OFF.includes(alarm.code)) this.set(alarm.code, undefined);
      else this.active.set(alarm.code, { ...alarm, acknowledged: true });
    }
    return named.length;
  }

  private report(code: string, active: boolean, text: string): void {
    this.context.log({ kind: "alarm", code, active, text });
    this.context.notify({ type: "alarm", code, active });
  }
}
