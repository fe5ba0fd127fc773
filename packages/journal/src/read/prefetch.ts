/** Maps items in order, with up to `depth(item)` later ones under way while the consumer works on a result. */
export async function* prefetch<Item, Result>(
  items: AsyncIterable<Item> | Iterable<Item>,
  load: (item: Item) => Promise<Result>,
  depth: (item: Item) => number,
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
      // What came before a failure is delivered before it.
      start(Promise.reject(error));
    }
  };
  try {
    for await (const item of guarded()) {
      start(load(item));
      while (started.length > depth(item)) yield await started.shift()!;
    }
    while (started.length > 0) yield await started.shift()!;
  } finally {
    // Leaving the loop leaves no file open.
    await Promise.allSettled(started);
  }
}
