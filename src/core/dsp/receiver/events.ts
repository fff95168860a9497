/**
 * What the receiver reports. Every position is a count of input samples since the receiver was made.
 * `levelDb` is the RMS level of the FSK itself in dBFS, without any noise or voice on top of it.
 */
import type { Header } from "../../same/header.js";

/** Bursts this far apart in level come from two stations. Fading seldom does as much from one burst to the next. */
export const OTHER_STATION_DB = 12;

export interface BurstQuality {
  /** Signal over noise in a 4 kHz band. */
  snrDb: number;
  baudErrorPercent: number;
  markOverSpaceDb: number;
}

export type ReceiverEvent =
  /** Every burst, as soon as it ends. `start` is its first preamble sample. */
  | {
      type: "burst";
      kind: "header" | "eom" | "unreadable";
      start: number;
      end: number;
      text: string;
      quality: BurstQuality;
      levelDb: number;
    }
  /** Once for each message, from the start of its first burst to the end of the deciding one. `text` has its last dash. */
  | {
      type: "valid" | "recovered";
      text: string;
      header: Header;
      start: number;
      end: number;
      quality: BurstQuality;
      levelDb: number;
    }
  | {
      type: "malformed";
      text: string;
      reason: string;
      start: number;
      end: number;
      quality: BurstQuality;
      levelDb: number;
    }
  /** Once for each message, on its first end-of-message burst, and again if a far stronger one follows. */
  | { type: "eom"; start: number; end: number; levelDb: number };
