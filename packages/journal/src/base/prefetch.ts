/** Maps items in order, with up to `readAhead` later ones under way while the consumer works on a result. */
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
      // What came before a failure is delivered before it.
      start(Promise.reject(error));
    }
  };
  try {
    for await (const item of guarded()) {
      start(load(item));
      // Loads that start together share an open file.
      if (started.length <= item.readAhead) continue;
      while (started.length > item.readAhead / 3) yield await started.shift()!;
    }
    while (started.length > 0) yield await started.shift()!;
  } finally {
    // Leaving the loop leaves no file open.
    await Promise.allSettled(started);
  }
}
