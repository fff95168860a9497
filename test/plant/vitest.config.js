import quick from "../../vitest.config.js";

/** They run in real time and share one network, so one at a time. */
export default {
  ...quick,
  test: {
    ...quick.test,
    include: ["test/plant/*.slow.ts", "test/bench/plant.ts"],
    maxWorkers: 1,
    testTimeout: 400_000,
  },
};
