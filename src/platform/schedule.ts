export interface Schedule<T> {
  /** The items that must end before this one starts. Those not being scheduled are passed over. */
  after?: (item: T) => Iterable<T>;
  concurrency: number;
}

/** Works through items in their order, as far as `after` and the concurrency allow. Waits for all that it started. */
export async function schedule<T>(
  items: readonly T[],
  { after = () => [], concurrency }: Schedule<T>,
  work: (item: T) => Promise<void>,
): Promise<void> {
  const unfinished = new Set(items);
  const waiting = new Map(items.map((item) => [item, [...after(item)]]));
  const running = new Set<Promise<void>>();
  const errors: unknown[] = [];

  const startReady = () => {
    for (const [item, earlier] of waiting) {
      if (running.size >= concurrency || errors.length > 0) return;
      if (earlier.some((other) => unfinished.has(other))) continue;
      waiting.delete(item);
      const job: Promise<void> = work(item)
        .catch((error: unknown) => void errors.push(error))
        .finally(() => {
          unfinished.delete(item);
          running.delete(job);
        });
      running.add(job);
    }
  };

  for (startReady(); running.size > 0; startReady()) await Promise.race(running);
  if (errors.length > 0) throw errors[0];
  if (waiting.size > 0) throw new Error('The items to schedule wait for each other.');
}

/** `Promise.all` over a map, with a bound on how many run at once. */
export async function mapLimited<T, R>(
  items: readonly T[],
  limit: number,
  map: (item: T) => Promise<R>,
): Promise<R[]> {
  const results: R[] = [];
  await schedule([...items.entries()], { concurrency: limit }, async ([index, item]) => {
    results[index] = await map(item);
  });
  return results;
}
