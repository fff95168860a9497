/** The latest alerts, for the screens and for sending again, and the last one that nobody has read (11.33(a)(4)). */
import type { Context } from "./context.js";
import type { Copy } from "./copy.js";
import { areDuplicates } from "./duplicates.js";

const MAX_RECENT = 30;

export interface StoredHistory {
  /** Newest first. */
  readonly recent: readonly Copy[];
  readonly unread?: Copy;
  readonly count: number;
}

export class History {
  recent: readonly Copy[];
  unread: Copy | undefined;
  private count: number;

  constructor(
    private readonly context: Context,
    stored: StoredHistory,
  ) {
    ({ recent: this.recent, unread: this.unread, count: this.count } = stored);
  }

  /** Such as `20260310-150005-17`. The time keeps ids apart even if the count is lost. */
  newId(): string {
    const time = new Date(this.context.now.utc).toISOString().replace(/[-:]/g, "").replace("T", "-");
    this.context.changed = true;
    return `${time.slice(0, 15)}-${++this.count}`;
  }

  /** True, once, for an id that was given out after this history was stored. */
  claim(id: string): boolean {
    const number = Number(id.split("-").at(-1));
    if (!(number > this.count)) return false;
    this.count = number;
    this.context.changed = true;
    return true;
  }

  /** The copies of this alert that have been on air. */
  sentLike(copy: Copy): Copy[] {
    return this.recent.filter((other) => other.sentAt !== undefined && areDuplicates(other, copy));
  }

  add(copy: Copy): void {
    this.recent = [copy, ...this.recent.filter(({ id }) => id !== copy.id)].slice(0, MAX_RECENT);
    this.context.changed = true;
  }

  setUnread(copy: Copy | undefined): void {
    this.unread = copy;
    this.context.changed = true;
  }

  snapshot(): StoredHistory {
    return { recent: this.recent, unread: this.unread, count: this.count };
  }
}
