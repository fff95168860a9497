// Alerts as a monitored station would send them. Plain JavaScript on the build, so that the long runs need no test runner.
import { babble } from "../../dist/src/core/dsp/babble.js";
import { DEFAULT_LEVELS } from "../../dist/src/core/dsp/modulator.js";
import { samplesOf } from "../../dist/src/core/dsp/sound.js";
import { transmission } from "../../dist/src/core/dsp/transmission.js";
import { MESSAGE_RATE } from "../../dist/src/core/same/signal.js";
import { issueCode } from "../../dist/src/core/same/validity.js";

export const STATION = { callSign: "WXYZ/FM", timeZone: "America/Detroit", locations: ["026087"] };

export const voice = babble;

/** `serial` goes into a second location code, which makes the alert unlike any other. */
export function headerFor(event, at, serial) {
  const mark = `0${20 + (Math.floor(serial / 999) % 5)}${String(1 + (serial % 999)).padStart(3, "0")}`;
  return `ZCZC-${event === "EAN" ? "PEP" : "WXR"}-${event}-026087-${mark}+0100-${issueCode(at)}-KDTX/NWS-`;
}

/** A whole transmission at MESSAGE_RATE. With no seconds of message it is the codes alone. */
export function alertAudio(header, messageSeconds) {
  const sound = transmission(header, messageSeconds ? voice(messageSeconds) : undefined, MESSAGE_RATE, DEFAULT_LEVELS);
  return samplesOf(sound);
}
