/** Yields `load(item)` for each item in order, and starts up to `readAhead` later loads before they are needed. */
export async function* prefetch<Item extends { readonly readAhead: number }, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  load: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const started: Promise<Result>[] = [];
  const start = (result: Promise<Result>) => {
    result.catch(() => {});
    started.push(result);
  };
  const guarded = async function* () {
    try {
      yield* items;
    } catch (error) {
      // Queue the error, so that the results before it are delivered first.
      start(Promise.reject(error));
    }
  };
  try {
    for await (const item of guarded()) {
      start(load(item));
      // Loads are started in bursts, so that they can share an open file.
      if (started.length <= item.readAhead) continue;
      while (started.length > item.readAhead / 3) yield await started.shift()!;
    }
    while (started.length > 0) yield await started.shift()!;
  } finally {
    // Wait for the remaining loads, so that no file stays open when the consumer stops early.
    await Promise.allSettled(started);
  }
}
