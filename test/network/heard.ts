/** What a listener or a decoder makes of a stretch of tokens. It knows nothing of the unit. */
import { CELL, EOM, keyOf } from "./tokens.js";

/** `air` is `{ t, seconds, token }` in order; between them the station's program was on. */
export function transmissionsIn(air) {
  const all = [];
  const strays = [];
  let open = null;
  let end = 0;
  for (const { t, seconds, token } of air) {
    if (open && t > end + CELL) open.rests.push({ from: end, to: t });
    end = Math.max(end, t + seconds);
    if (token.kind === "burst" && token.text === EOM) {
      if (open) open.eomAt = t;
      open = null;
    } else if (token.kind === "burst") {
      if (open?.header !== token.text) {
        const { text: header } = token;
        open = { header, key: keyOf(header), from: t - 1, bursts: [], words: [], program: [], rests: [], static: 0 };
        all.push(open);
      }
      open.bursts.push(t);
      if (open.bursts.length === 2) open.validAt = t;
    } else if (token.kind === "word") {
      const last = open?.words.at(-1);
      if (!open) strays.push({ t, ...token });
      else if (last?.alert === token.alert && last.n === token.n && t - last.t < 1) last.to = t + seconds;
      else open.words.push({ t, to: t + seconds, alert: token.alert, n: token.n, noisy: token.noisy });
    } else if (token.kind === "program" && open) open.program.push({ t, seconds });
    else if (token.kind === "static" && open) open.static += seconds;
  }
  return { transmissions: all, strays };
}

/** When its last word ended, if every word came, in order. */
export function wholeAt({ words }, alert) {
  let next = 0;
  for (const word of words)
    if (word.alert === alert.number && word.n === next && ++next === alert.words) return word.to;
  return undefined;
}

/** Each stretch of silence with the relay closed. */
export function silencesIn(air) {
  const silences = [];
  let last = null;
  for (const { t, seconds, token } of air) {
    if (token.kind !== "silence") last = null;
    else if (last && t <= last.to + CELL / 2) last.to = t + seconds;
    else {
      last = { from: t, to: t + seconds };
      silences.push(last);
    }
  }
  return silences;
}
