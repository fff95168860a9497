/** The network as the CAP code sees it: the real one in `run`, and the simulated feed alone in `replay`. */
import type { Duration } from "../../../core/base/time.js";
import type { ProxySettings } from "../../../core/settings/cap.js";
import { megabytes } from "../limits.js";

/** `public` is for addresses that came from outside; `any` for those that the station's engineer typed. */
export type Reach = "public" | "private" | "any";

export interface WebRequest {
  readonly reach: Reach;
  readonly signal: AbortSignal;
  /** An `authorization` header is not sent on to another origin. */
  readonly headers?: Readonly<Record<string, string>>;
  /** Redirects may lead only to these hosts. */
  readonly hosts?: readonly string[];
  /** Puts the server's own words in a `StatusError`, less these secrets. */
  readonly explain?: { readonly secrets: readonly string[] };
  /** Hears of a `Link` header that names a next page. */
  onNextPage?(address: string): void;
}

/** How this station reaches the outside. */
export interface NetworkSetup {
  readonly proxy?: ProxySettings;
  /** PEM. They vouch for TLS servers, beside the public authorities. */
  readonly certificates: readonly string[];
}

export interface Web {
  configure?(setup: NetworkSetup): void;
  /** Resolves to the body of a 200 reply, after any redirects. Errors never hold the address, which may hold a PIN. */
  open(url: string, request: WebRequest): Promise<AsyncIterable<Uint8Array> | Iterable<Uint8Array>>;
}

export class StatusError extends Error {
  constructor(
    readonly status: number,
    explanation?: string,
    readonly retryAfter?: Duration,
  ) {
    const said = explanation ? `, saying ${JSON.stringify(explanation)}` : "";
    const wait = retryAfter ? `, and asked the unit to wait ${Math.ceil(retryAfter / 1000)} s` : "";
    super(`the server answered with status ${status}${said}${wait}`);
  }
}

export const basicAuthorization = (username: string, password = ""): string =>
  `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}`;

export class TooLarge extends Error {}

/** The unit would not ask, so asking again is no use. */
export class Forbidden extends Error {}

/** Aborts `signal` when its parent does, or when the time runs out. */
export class Deadline {
  readonly #controller = new AbortController();
  readonly signal = this.#controller.signal;
  readonly #follow = (): void => this.#controller.abort(this.parent.reason);
  #timer: NodeJS.Timeout | undefined;

  constructor(private readonly parent: AbortSignal) {
    if (parent.aborted) this.#follow();
    parent.addEventListener("abort", this.#follow);
  }

  set(seconds: number, cause: string): this {
    this.pause();
    this.#timer = setTimeout(() => this.#controller.abort(new Error(cause)), seconds * 1000);
    return this;
  }

  pause(): void {
    clearTimeout(this.#timer);
  }

  /** Also stops whatever still runs under it. */
  end(): void {
    this.pause();
    this.parent.removeEventListener("abort", this.#follow);
    this.#controller.abort(this.parent.reason ?? "ended");
  }
}

export interface Download extends WebRequest {
  readonly maxBytes: number;
  readonly seconds: number;
  /** How long the server may send nothing. A slow line that keeps moving gets all of `seconds`. */
  readonly silentSeconds?: number;
}

export async function download(web: Web, url: string, request: Download): Promise<Uint8Array> {
  const { maxBytes, seconds, silentSeconds = seconds } = request;
  const whole = new Deadline(request.signal).set(seconds, `it did not arrive within ${seconds} s`);
  const silence = new Deadline(whole.signal);
  const listen = (): Deadline => silence.set(silentSeconds, `the server sent nothing for ${silentSeconds} s`);
  try {
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of await web.open(url, { ...request, signal: listen().signal })) {
      size += chunk.length;
      if (size > maxBytes) throw new TooLarge(`it is larger than ${megabytes(maxBytes)}`);
      chunks.push(chunk);
      listen();
    }
    silence.signal.throwIfAborted();
    if (size === 0) throw new Error("the reply was empty");
    return Buffer.concat(chunks);
  } catch (error) {
    throw silence.signal.aborted ? silence.signal.reason : error;
  } finally {
    silence.end();
    whole.end();
  }
}
