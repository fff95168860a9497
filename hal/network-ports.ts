/** The devices of a plant that carries audio and contacts over IP. Like the others, none blocks or throws. */

export const RTP_ENCODINGS = ["L24", "L16"] as const;
export const RTP_RATES = [48_000, 44_100, 32_000, 96_000] as const;
export const RTP_CHANNELS = 8;

export interface RtpStream {
  /** A multicast group; or the receiver's own address. */
  readonly address: string;
  readonly port: number;
  readonly encoding: (typeof RTP_ENCODINGS)[number];
  readonly channels: number;
  readonly rate: number;
  /** On an input, any when left out. */
  readonly payloadType?: number;
  /** The only address that an input takes it from. */
  readonly sender?: string;
}

export interface RtpOutput extends RtpStream {
  readonly name: string;
  readonly payloadType: number;
  readonly packetFrames: number;
  readonly ttl: number;
  /** By SAP. */
  readonly announce: boolean;
}

export interface IcecastMount {
  readonly url: string;
  readonly user: string;
  readonly password: string;
  readonly format: "mp3" | "ogg";
}

export interface NodeAddress {
  readonly host: string;
  readonly port: number;
  readonly password?: string;
}

export type PinAddress = NodeAddress &
  ({ kind: "livewire"; side: "GPI" | "GPO"; number: number; pin: number } | { kind: "wheatnet"; pin: number });

/** Feeds a node's destination from the group `source`. `program` is put back if the earlier route is not known. */
export type RouteAddress = NodeAddress & {
  kind: "livewire-route";
  destination: number;
  source: string;
  program?: string;
};

export type SwitchAddress = PinAddress | RouteAddress;

export interface RemoteContact {
  /** As the node last reported it. Undefined while that is not known. */
  readonly closed: boolean | undefined;
  readonly fault: string | undefined;
  close(): Promise<void>;
}

/** It starts released, and is released when it is closed, and when the unit dies or hangs. */
export interface RemoteSwitch extends RemoteContact {
  set(closed: boolean): void;
}

export const DROPPED_PREFIX = "tocsin-";

export interface DroppedFile {
  /** Begins with `DROPPED_PREFIX`, by which the unit knows its own. */
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** A folder that another program watches. */
export interface DropFolder {
  readonly fault: string | undefined;
  /** Each file appears whole, and after those before it. Resolves with the cause if one could not be written. */
  drop(files: readonly DroppedFile[]): Promise<string | undefined>;
  close(): Promise<void>;
}

export interface NetworkOptions {
  /** For multicast. The routing table chooses when it is left out. */
  readonly interface?: string;
  /** Whether to listen for streams that are announced by SAP. */
  readonly discovery: boolean;
  /** PTP is not followed when it is left out. */
  readonly ptpDomain?: number;
}

/** Counts of packets since the input was opened. */
export interface ReceptionFigures {
  readonly received: number;
  readonly lost: number;
  readonly reordered: number;
  /** Repeats, and those that came after silence had taken their place. */
  readonly discarded: number;
  /** Malformed, or from another sender. */
  readonly refused: number;
  readonly restarts: number;
  /** As RFC 3550 defines it. */
  readonly jitterMs: number;
}

export interface ReceivedStream extends ReceptionFigures {
  readonly stream: RtpStream;
  readonly from?: string;
  readonly fault?: string;
}

export interface AnnouncedStream {
  readonly name: string;
  readonly from: string;
  /** One of the two. */
  readonly stream?: RtpStream;
  readonly unusable?: string;
}

export interface SentStream {
  readonly stream: RtpOutput;
  readonly sdp: string;
  readonly fault?: string;
}

export interface PtpStatus {
  readonly state: "off" | "listening" | "locked" | "lost";
  readonly grandmaster?: string;
  /** How much faster the grandmaster runs than the unit's crystal. */
  readonly ppm?: number;
  readonly fault?: string;
}

export interface NetworkStatus {
  readonly received: readonly ReceivedStream[];
  readonly announced: readonly AnnouncedStream[];
  readonly sent: readonly SentStream[];
  readonly ptp: PtpStatus;
  readonly discoveryFault?: string;
}

/** Streams are opened as the board's inputs and outputs. This holds what they share, and the rest. */
export interface PlantNetwork {
  configure(options: NetworkOptions): void;
  status(): NetworkStatus;
  openSwitch(address: SwitchAddress): RemoteSwitch;
  openContact(address: PinAddress): RemoteContact;
  openFolder(path: string): DropFolder;
  close(): Promise<void>;
}
