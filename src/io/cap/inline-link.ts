/** CAP for `replay`: the real client and conversion, on the loop's own thread and clock, with no socket. */
import type { Flash, Now } from "../../../hal/ports.js";
import { CapEngine, type EngineSettings } from "./engine.js";
import type { CapEvent, CapLink } from "./link.js";
import { Forbidden, StatusError, type Web } from "./net/web.js";
import { Outbox } from "./outbox.js";
import type { SimulatedFeed } from "./simulated-feed.js";

const ORIGIN = "http://simulated.invalid";

function webOf(feed: SimulatedFeed): Web {
  return {
    async open(url: string): Promise<Uint8Array[]> {
      if (!url.startsWith(`${ORIGIN}/`)) throw new Forbidden("a replay uses no network");
      const { status, body } = feed.answer(new URL(url));
      if (status !== 200) throw new StatusError(status);
      return [body];
    },
  };
}

export async function openInlineCapLink(flash: Flash, feed: SimulatedFeed): Promise<CapLink> {
  const events = new Outbox();
  const simulatedFeedUrl = `${ORIGIN}/rest`;
  const options = { flash, web: webOf(feed), simulatedFeedUrl, emit: (event: CapEvent) => events.push(event) };
  let engine: CapEngine | undefined;
  return {
    configure({ cap, station }, names): void {
      // A scenario may come from a stranger, so it names no program to run.
      const speech = { ...cap.speech, commands: {} };
      const settings: EngineSettings = { station, cap: { ...cap, url: simulatedFeedUrl, feeds: {}, speech } };
      if (engine) engine.configure(settings, names);
      else engine = new CapEngine(options, settings, names);
    },
    tick(now: Now): readonly CapEvent[] {
      engine?.tick(now);
      return events.take();
    },
    pollNow: (ticket) => engine?.pollNow(ticket),
    acknowledge: (file) => engine?.acknowledge(file),
    prepareAudio: (file) => engine?.prepareAudio(file),
    cancelAudio(file: string): void {
      engine?.cancelAudio(file);
      events.dropJob(file);
    },
    settled: () => engine?.settled(),
    close: async () => engine?.close(),
  };
}
