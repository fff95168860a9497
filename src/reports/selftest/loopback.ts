/** Plays the test signal through the unit's own sound drivers and records what comes back. No relay is touched. */
import { setTimeout as sleep } from "node:timers/promises";
import { AlsaInputs } from "../../../hal/linux/capture.js";
import { AlsaOutput } from "../../../hal/linux/playback.js";
import { InputError } from "../../core/base/errors.js";
import { joined } from "../../core/dsp/samples.js";
import type { Trace } from "./instruments.js";
import type { Loopback } from "./result.js";

const POLL_MS = 50;
/** Covers the delay of the two cards. */
const TAIL_SECONDS = 0.5;

export async function throughLoopback(sent: Trace, { output, input, channel = "left" }: Loopback): Promise<Trace> {
  const inputs = new AlsaInputs();
  const source = inputs.open(input, channel);
  const card = new AlsaOutput(output);
  const blocks: Int16Array[] = [];
  let heard = 0;
  // The drivers report a card that is missing or stalls, so each wait ends.
  const listenUntil = async (done: () => boolean): Promise<void> => {
    while (!done()) {
      await sleep(POLL_MS);
      const fault = source.fault ?? card.fault;
      if (fault) throw new InputError(`the loopback failed: ${fault}`);
      const block = source.read().slice();
      blocks.push(block);
      heard += block.length;
    }
  };
  try {
    await card.probed;
    await listenUntil(() => heard > 0);
    const playback = card.play(sent.rate);
    playback.write(sent.samples);
    playback.end();
    await listenUntil(() => playback.state !== "playing");
    const enough = heard + TAIL_SECONDS * source.rate;
    await listenUntil(() => heard >= enough);
    return { samples: joined(blocks), rate: source.rate };
  } finally {
    await Promise.all([inputs.close(), card.close()]);
  }
}
