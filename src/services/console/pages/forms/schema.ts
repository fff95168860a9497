/** What the forms need to know of JSON Schema. */
import { isTree } from "../../tree.js";

export interface Schema {
  readonly type?: string;
  readonly title?: string;
  readonly description?: string;
  readonly default?: unknown;
  readonly enum?: readonly (string | number)[];
  readonly pattern?: string;
  readonly minimum?: number;
  readonly maximum?: number;
  readonly minItems?: number;
  readonly maxItems?: number;
  readonly items?: Schema;
  readonly properties?: Readonly<Record<string, Schema>>;
  readonly required?: readonly string[];
  readonly propertyNames?: Schema;
  readonly additionalProperties?: Schema | false;
  readonly secret?: boolean;
  readonly multiline?: boolean;
  readonly readOnly?: boolean;
  /** Each station has a section of this name. */
  readonly "x-station"?: boolean;
}

/** What a new item starts as. */
export function initialValue(schema: Schema): unknown {
  if (schema.properties) {
    const filled = Object.entries(schema.properties).filter(
      ([name, field]) => field.default !== undefined || schema.required?.includes(name),
    );
    return Object.fromEntries(filled.map(([name, field]) => [name, initialValue(field)]));
  }
  return schema.default ?? (schema.type === "array" ? [] : undefined);
}

/** The merge patch that turns one into the other, so that a save touches only what this user changed. */
export function patchBetween(before: unknown, after: unknown): unknown {
  if (!isTree(before) || !isTree(after)) {
    return JSON.stringify(before) === JSON.stringify(after) ? undefined : (after ?? null);
  }
  const changes = Object.keys({ ...before, ...after })
    .map((key) => [key, patchBetween(before[key], after[key])])
    .filter(([, change]) => change !== undefined);
  return changes.length > 0 ? Object.fromEntries(changes) : undefined;
}
