/** The unit sends something every few seconds, so a longer silence means that what a page shows may be untrue. */
const LONGEST_SILENCE_MS = 12_000;
const RETRY_MS = 1500;

/** Follows a stream of events, for ever. `onLost` is called on each failure. Returns a function that stops. */
export function follow(url: string, handlers: Record<string, (value: never) => void>, onLost: () => void): () => void {
  let source: EventSource;
  let timer: number;

  function after(delay: number, action: () => void): void {
    clearTimeout(timer);
    timer = window.setTimeout(action, delay);
  }

  function lose(): void {
    source.close();
    after(RETRY_MS, open);
    onLost();
  }

  function open(): void {
    source = new EventSource(url);
    source.onerror = lose;
    after(LONGEST_SILENCE_MS, lose);
    for (const [name, handle] of Object.entries(handlers)) {
      source.addEventListener(name, ({ data }) => {
        after(LONGEST_SILENCE_MS, lose);
        handle(JSON.parse(data) as never);
      });
    }
  }

  open();
  return () => {
    clearTimeout(timer);
    source.close();
  };
}
