import type { ButtonName, SwitchName } from "../../../hal/ports.js";

export interface Switches {
  set(name: SwitchName, closed: boolean): void;
  pass(ms: number): Promise<void>;
  lines(): readonly string[];
}

/** A person at the panel, who works the real switches and reads the screen. */
export class Fingers {
  constructor(private readonly switches: Switches) {}

  get text() {
    return this.switches.lines().join("\n");
  }

  async key(turned: boolean) {
    this.switches.set("key", turned);
    await this.switches.pass(260);
  }

  async hold(button: ButtonName = "select", ms = 1700) {
    this.switches.set(button, true);
    await this.switches.pass(ms);
    this.switches.set(button, false);
    await this.switches.pass(160);
  }

  async tap(...buttons: ButtonName[]) {
    for (const button of buttons) await this.hold(button, 80);
  }

  /** For each label, moves down to the item that starts with it and selects that. An empty one just selects. */
  async choose(...labels: string[]) {
    for (const label of labels) {
      const chosen = () => this.switches.lines().find((line) => line.startsWith("> ")) ?? "";
      for (
        let moves = 0;
        !chosen()
          .replace(/^> (\S )?/, "")
          .startsWith(label);
        moves++
      ) {
        if (moves > 300) throw new Error(`no item "${label}" on\n${this.text}`);
        await this.tap("down");
      }
      await this.tap("select");
    }
  }

  /** From the screen at rest. */
  async open(...labels: string[]) {
    await this.tap("select");
    await this.choose(...labels);
  }
}
