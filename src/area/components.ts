/** Each item after all that it leads to, where no cycle is in the way. It uses no recursion, as a chain may be long. */
export function postOrder<T>(starts: Iterable<T>, next: (item: T) => Iterable<T>, seen = new Set<T>()): T[] {
  const order: T[] = [];
  const path: { item?: T; rest: Iterator<T, unknown> }[] = [{ rest: starts[Symbol.iterator]() }];
  for (let top = path.at(-1); top; top = path.at(-1)) {
    const step = top.rest.next();
    if (step.done) {
      path.pop();
      if (top.item !== undefined) order.push(top.item);
    } else if (!seen.has(step.value)) {
      seen.add(step.value);
      path.push({ item: step.value, rest: next(step.value)[Symbol.iterator]() });
    }
  }
  return order;
}

/** For each item, the one that stands for all those with which it lies on a cycle (Kosaraju's algorithm). */
export function components<T>(
  items: Iterable<T>,
  forwards: (item: T) => Iterable<T>,
  backwards: (item: T) => Iterable<T>,
): Map<T, T> {
  const leaders = new Map<T, T>();
  const seen = new Set<T>();
  for (const leader of postOrder(items, forwards).reverse())
    for (const item of postOrder([leader], backwards, seen)) leaders.set(item, leader);
  return leaders;
}
