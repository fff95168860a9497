import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { Worker } from "node:worker_threads";
import { describe, expect, onTestFinished, test } from "vitest";
import { MemoryFlash } from "../../../hal/sim/flash.js";
import { parseSettings } from "../../../src/core/settings/settings.js";
import { wavBytes } from "../../../src/io/audio-files/wav.js";
import { openInlineCapLink } from "../../../src/io/cap/inline-link.js";
import { sampleCapAlert } from "../../../src/io/cap/sample.js";
import { SimulatedFeed } from "../../../src/io/cap/simulated-feed.js";
import { startWorker, WorkerLink } from "../../../src/io/cap/worker-link.js";
import { scratchFolder } from "../../support/tocsin.js";
import { alert, NOW, resource } from "./alerts.js";
import { serve, until } from "./bench.js";

test("a replay opens no socket, and gives the same events at the same ticks every time", async () => {
  const host = await serve();
  const cap = {
    unsigned: "accept",
    url: host.origin,
    feeds: { state: { url: host.origin } },
    audio: { allowPrivateAddresses: true },
  };
  async function replay() {
    const feed = new SimulatedFeed();
    const link = await openInlineCapLink(new MemoryFlash(), feed);
    link.configure(parseSettings({ cap }), {});
    const story = [];
    for (let mono = 0; mono < 32_000; mono += 20) {
      if (mono === 2000) feed.publish(alert({ extra: resource({ uri: host.origin }) }), NOW);
      if (mono === 2000)
        feed.publish(
          alert({ identifier: "B", extra: resource({ bytes: wavBytes(new Int16Array(99).fill(999), 24_000) }) }),
          NOW,
        );
      for (const event of link.tick({ utc: NOW + mono, mono })) {
        story.push({ mono, ...event, samples: event.samples?.reduce((sum, sample) => sum + Math.abs(sample), 0) });
        if (event.type === "alert") link.prepareAudio(event.alert.file);
      }
      await link.settled();
    }
    await link.close();
    return story;
  }
  const story = await replay();
  expect(story.filter(({ type }) => type === "audio").map(({ mono }) => mono)).toEqual([30_040, 30_040]);
  expect([await replay(), host.connections]).toEqual([story, 0]);
});

describe("the worker", () => {
  async function setUp({ cap = {}, spawn = startWorker, dataFolder = scratchFolder() } = {}) {
    const feed = new SimulatedFeed();
    const server = await feed.listen();
    const [workers, events] = [[], []];
    const link = new WorkerLink({ dataFolder, simulatedFeedUrl: server.url }, (start) => {
      workers.push(spawn(start, workers.length));
      return workers.at(-1);
    });
    onTestFinished(() => link.close().then(server.close));
    link.configure(parseSettings({ cap }), {});
    let mono = 0;
    const tick = (step = 0) => {
      mono += step;
      events.push(...link.tick({ utc: NOW + mono, mono }));
    };
    const of = (type) => events.filter((event) => event.type === type);
    const wait = (condition, step = 0) => until(() => tick(step) ?? condition());
    const alarm = () => of("alarm").findLast(({ code }) => code === "cap-worker")?.text;
    const crash = async () => {
      await workers.at(-1).terminate();
      tick(1000);
    };
    return { feed, link, workers, of, tick, wait, alarm, crash };
  }

  test("takes the demonstration alert to speech with the default settings", async () => {
    const { feed, link, of, wait } = await setUp();
    feed.publish(sampleCapAlert({ now: NOW, locations: ["026087"] }), NOW);
    await wait(() => of("alert").length);
    expect(of("alert")[0].alert).toMatchObject({
      header: { event: "CEM", locations: ["026087"] },
      untrusted: undefined,
    });
    link.prepareAudio(of("alert")[0].alert.file);
    await wait(() => of("audio-end").length);
    expect(of("audio")[0].samples.length).toBeGreaterThan(240_000);
  });

  test.each(["working", "unusable"])(
    "after a crash with %s flash, answers what was asked and repeats nothing",
    async (state) => {
      const dataFolder = join(scratchFolder(), "data");
      if (state === "unusable") writeFileSync(dataFolder, "");
      const host = await serve({ "/": () => {} });
      const cap = { unsigned: "accept", audio: { allowPrivateAddresses: true } };
      const { feed, link, of, wait, alarm, crash } = await setUp({ cap, dataFolder });
      feed.publish(alert({ extra: resource({ uri: host.origin }) }), NOW);
      await wait(() => of("alert").length);
      link.prepareAudio(of("alert")[0].alert.file);
      await wait(() => host.requests.length);
      const crashed = crash();
      link.pollNow(4);
      await crashed;
      expect(alarm()).toContain("being restarted");
      await wait(() => of("audio-end").length && of("polled").some(({ answers }) => answers === 4));
      expect([of("alert").length, of("audio-end")[0].text]).toEqual([1, "Audio: speech by Flite (rms)."]);
      await wait(() => !alarm(), 5000);
    },
  );

  test("gives a job that was cancelled and asked for again its audio once", async () => {
    const { feed, link, of, wait } = await setUp({ cap: { unsigned: "accept" } });
    feed.publish(alert({ extra: resource({ bytes: wavBytes(new Int16Array(99).fill(999), 24_000) }) }), NOW);
    await wait(() => of("alert").length);
    for (const call of ["prepareAudio", "cancelAudio", "prepareAudio"]) link[call](of("alert")[0].alert.file);
    await wait(() => of("audio-end").length);
    expect(of("audio").map(({ samples }) => samples.length)).toEqual([99]);
  });

  test("is replaced when it hangs", async () => {
    const spawn = (start, count) => (count === 0 ? new Worker("for (;;);", { eval: true }) : startWorker(start));
    const { of, tick, wait, alarm } = await setUp({ spawn });
    for (let count = 0; count < 64; count++) tick(500);
    expect(alarm()).toContain("stopped answering");
    await wait(() => of("polled").length);
  });

  test("that cannot start is retried ever more slowly, and audio jobs still end", async () => {
    const starts = [];
    const spawn = () => {
      starts.push(0);
      throw new Error("no threads");
    };
    const { link, of, tick, alarm } = await setUp({ spawn });
    link.prepareAudio("cap/messages/a.xml");
    for (let second = 0; second < 600; second++) tick(1000);
    expect([alarm(), of("audio-end").length]).toEqual([expect.stringContaining("no threads"), 1]);
    expect(starts.length).toBeLessThan(20);
  });

  test("is not started while no feed is on", async () => {
    const { tick, workers } = await setUp({ cap: { enabled: false } });
    tick(60_000);
    expect(workers).toEqual([]);
  });
});
