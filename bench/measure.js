const median = (values) => values.toSorted((a, b) => a - b)[Math.floor(values.length / 2)];
const seconds = (milliseconds) => (milliseconds / 1000).toFixed(2);

/**
 * Times the sides in turn, after one round of warm-up, and prints the first one's ratio to each other one.
 * A side is `{ before, run, check }`: only `run` is timed, and `check` gets its result and throws if the work was not done.
 */
export async function compare(title, sides, { rounds = Number(process.env.BENCH_ROUNDS ?? 7) } = {}) {
  const times = Object.fromEntries(Object.keys(sides).map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const [name, { before, run, check }] of Object.entries(sides)) {
      await before?.();
      const start = performance.now();
      const result = await run();
      if (round > 0) times[name].push(performance.now() - start);
      await check(result);
    }
  }
  console.log(`\n${title}`);
  const [ours] = Object.values(times);
  for (const [name, values] of Object.entries(times)) {
    const ratio =
      values === ours ? '' : `; ours takes ${(median(ours) / median(values)).toFixed(2)} times that`;
    console.log(
      `  ${name}: ${seconds(median(values))} s (${seconds(Math.min(...values))} to ${seconds(Math.max(...values))})${ratio}`,
    );
  }
}
