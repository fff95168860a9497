import type { Source } from "../base/log-records.js";
import type { Header } from "../same/header.js";

/** An accepted Alert or Update that is no CAP duplicate. */
export interface CapAlert {
  /** Where its XML is on flash. It names the alert in the calls below, after a restart too. */
  readonly file: string;
  readonly source: Source;
  /** `sender,identifier,sent`, normalised so that equal references are equal strings. */
  readonly reference: string;
  /** The alerts that an Update replaces. */
  readonly replaces: readonly string[];
  readonly header: Header;
  /** In every language that will be shown. */
  readonly text: string;
  /** Why it must wait for the operator, when its signer is not trusted. */
  readonly untrusted?: string;
}
