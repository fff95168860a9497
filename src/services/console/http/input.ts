/** Checks what a request carries, and words each cause for people. */
import type { z } from "zod";
import { problemsOf } from "../../../core/settings/settings.js";
import { invalid } from "./refusal.js";

const KINDS: Record<string, string> = {
  int: "a whole number",
  number: "a number",
  string: "text",
  boolean: "true or false",
  array: "a list",
  object: "an object",
  record: "an object",
};

function amount(count: number | bigint, origin: string): string {
  const unit = { string: "character", array: "item" }[origin];
  return unit ? `${count} ${unit}${count === 1 ? "" : "s"}` : String(count);
}

/** For the issues that a schema has no words of its own for. */
function inPlainWords(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.input === undefined && /^invalid_(type|value)$/.test(issue.code)) return "is needed";
  const verb = issue.origin === "string" || issue.origin === "array" ? "have" : "be";
  switch (issue.code) {
    case "invalid_type":
      return `must be ${KINDS[issue.expected] ?? issue.expected}`;
    case "invalid_value":
      return `must be one of ${issue.values.join(", ")}`;
    case "invalid_key":
      return `its name ${issue.issues[0]?.message}`;
    case "too_small":
      return issue.inclusive ? `must ${verb} at least ${amount(issue.minimum, issue.origin)}` : undefined;
    case "too_big":
      return issue.inclusive ? `must ${verb} at most ${amount(issue.maximum, issue.origin)}` : undefined;
    default:
      return undefined;
  }
}

export function checked<Value>(schema: z.ZodType<Value>, value: unknown): Value {
  const result = schema.safeParse(value, { error: inPlainWords });
  if (!result.success) throw invalid(problemsOf(result.error));
  return result.data;
}
