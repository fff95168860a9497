/** Runs one job and ends. Each job loads only what it needs. */
import { causeOf, InputError } from "../../../core/base/errors.js";
import type { SpeechOptions } from "../../../io/speech/speak.js";
import type { SelfTestOptions } from "../../../reports/selftest/run.js";

const jobs = {
  passwordProblem: async (password: string, ownWords: string[]) =>
    (await import("../access/password-rules.js")).passwordProblem(password, ownWords),

  makeCertificate: async (names: string[], addresses: string[]) =>
    (await import("./make-certificate.js")).makeCertificate(names, addresses),

  readMessage: async (file: Uint8Array, limitSeconds: number) =>
    (await import("../../../io/audio-files/read-audio.js")).readMessage(file, limitSeconds),

  readContour: async (file: Uint8Array) => (await import("../../../io/contours/read-contour.js")).readContour(file),

  alertArea: async (file: Uint8Array) => (await import("../../../io/cap/map.js")).alertAreaIn(file),

  readCleanMessage: async (file: Uint8Array, limitSeconds: number) =>
    (await import("../../../io/audio-files/without-signals.js")).readCleanMessage(file, limitSeconds),

  synthesise: async (text: string, options: SpeechOptions) =>
    (await import("../../../io/speech/speak.js")).synthesise(text, options),

  async selfTest(options: SelfTestOptions) {
    const result = await (await import("../../../reports/selftest/run.js")).runSelfTest(options);
    const page = (await import("../../../reports/selftest/page.js")).selfTestPage(result);
    return { page, result: { ...result, clauses: result.clauses.map((clause) => ({ ...clause, figures: [] })) } };
  },
};

export type Jobs = typeof jobs;
export type JobAnswer = { value: unknown } | { error: string; badInput: boolean };

process.on("disconnect", () => process.exit(0));
process.once("message", async ({ name, args }: { name: keyof Jobs; args: never[] }) => {
  const answer: JobAnswer = await (jobs[name] as (...args: never[]) => Promise<unknown>)(...args).then(
    (value) => ({ value }),
    (error) => ({ error: causeOf(error), badInput: error instanceof InputError }),
  );
  process.send?.(answer, undefined, undefined, () => {});
});
