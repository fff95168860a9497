export interface Finding {
  readonly check: string;
  /** `fail` can cost an alert; `warn` needs attention. */
  readonly result: "ok" | "warn" | "fail";
  readonly text: string;
  /** What to do about it. */
  readonly mend?: string;
}

export const ok = (check: string, text: string): Finding => ({ check, result: "ok", text });
export const warn = (check: string, text: string, mend: string): Finding => ({ check, result: "warn", text, mend });
export const fail = (check: string, text: string, mend: string): Finding => ({ check, result: "fail", text, mend });
