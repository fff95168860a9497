/** A service's end of the link to the unit that started it. */
import { EventEmitter, once } from "node:events";
import type { FromService, ToService, UnitCalls, UnitLink } from "./contract.js";

export async function connectToUnit(): Promise<UnitLink> {
  const send = (message: FromService): unknown => process.send?.(message);
  if (!process.send) throw new Error("this service is started by `tocsin run`");
  process.on("disconnect", () => process.exit(0));

  send({ type: "ready" });
  const [hello] = (await once(process, "message")) as [Extract<ToService, { type: "hello" }>];
  let { status, settings } = hello;
  const events = new EventEmitter().setMaxListeners(0);
  const replies = new Map<number, (reply: { value?: unknown; error?: string }) => void>();
  let lastId = 0;

  process.on("message", (message: ToService) => {
    if (message.type === "reply") {
      replies.get(message.id)?.(message);
      replies.delete(message.id);
    } else if (message.type === "event") {
      if (message.name === "status") status = message.value;
      if (message.name === "settings") settings = message.value;
      events.emit(message.name, message.value);
    }
  });

  const callOf =
    (name: keyof UnitCalls) =>
    (...args: unknown[]): Promise<unknown> =>
      new Promise((resolve, reject) => {
        replies.set(++lastId, ({ value, error }) => (error === undefined ? resolve(value) : reject(new Error(error))));
        send({ type: "call", id: lastId, name, args });
      });

  return {
    launch: hello.launch,
    call: new Proxy({} as UnitCalls, { get: (_, name) => callOf(name as keyof UnitCalls) }),
    status: () => status,
    settings: () => settings,
    on(name, listener) {
      events.on(name, listener);
      return () => events.off(name, listener);
    },
  };
}
