const latest = new Map<unknown, object>();

/**
 * Node throws away the compiled code for a class once no instance of it is left, and alerts are days apart.
 * This holds on to the latest instance, and so to all that it is made of.
 */
export function keepCompiled(instance: object): void {
  latest.set(instance.constructor, instance);
}
