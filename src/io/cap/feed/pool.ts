const AT_ONCE = 4;
const GRACE_MS = 1000;

/**
 * Fetches a few items at a time, and hands over the results in the items' order. Those that arrive close together
 * go over together, so that an alert and its Cancel are seen as a pair; a slow one holds the rest for a second at most.
 */
export async function inBatches<Item, Result>(
  items: readonly Item[],
  fetch: (item: Item) => Promise<Result | undefined>,
  handOver: (results: Result[]) => Promise<void>,
): Promise<void> {
  const ready: { index: number; result: Result }[] = [];
  let handing = Promise.resolve();
  let timer: NodeJS.Timeout | undefined;
  const flush = (): Promise<void> => {
    clearTimeout(timer);
    timer = undefined;
    const batch = ready.splice(0).sort((a, b) => a.index - b.index);
    handing = handing.then(() => handOver(batch.map(({ result }) => result)));
    return handing;
  };
  let next = 0;
  const work = async (): Promise<void> => {
    for (let index = next++; index < items.length; index = next++) {
      const result = await fetch(items[index]);
      if (result === undefined) continue;
      ready.push({ index, result });
      // A failure is thrown by the next wait for `handing`.
      timer ??= setTimeout(() => flush().catch(() => {}), GRACE_MS);
      await handing;
    }
  };
  await Promise.all(Array.from({ length: AT_ONCE }, work));
  await flush();
}
