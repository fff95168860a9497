import { expect, test } from "vitest";
import { MemoryFlash } from "../../hal/sim/flash.js";
import { MESSAGE_RATE } from "../../src/core/same/signal.js";
import { Recordings } from "../../src/io/store/recordings.js";
import { MessageBuffers } from "../../src/loop/message-buffer.js";
import { Desk, header, START, sentBy } from "../support/desk.js";

test("with storage full, each waiting alert keeps one copy of its voice before any has two", async () => {
  const desk = new Desk({ mode: "manual" });
  for (let n = 0; n < 8; n++) {
    const text = header({ places: `026087-0260${10 + n}` });
    desk
      .hears(text)
      .hears(sentBy(text, "WLP2/FM"), { input: 2, at: desk.t + 1 })
      .run(30);
  }
  const { cluster } = desk.unit;
  const flash = new MemoryFlash();
  flash.failWith("ENOSPC");
  const buffers = new MessageBuffers(new Recordings(flash));
  for (const { id } of cluster.main.alerts.inHand.flatMap(({ copies }) => copies)) {
    const buffer = buffers.create(id, START, false);
    buffer.write(new Int16Array(110 * MESSAGE_RATE));
    await buffer.close();
  }
  const lost = buffers.prune(cluster.needed.map(({ id }) => id));
  for (const id of lost) cluster.voiceLost(id);
  const kept = cluster.main.alerts.inHand.map(({ copies }) => copies.filter(({ id }) => !lost.includes(id)).length);
  expect(kept).toEqual([2, 2, 1, 1, 1, 1, 1, 1]);
  expect(
    desk
      .run(2)
      .run(1)
      .log("decision")
      .filter(({ text }) => text.includes("is lost")),
  ).toHaveLength(6);
});
