const seconds = (milliseconds) => (milliseconds / 1000).toFixed(2);

/** Our time as a share of each other side's, and whether it misses that side's goal. */
export function ratiosOf({ sides: [ours, ...others] }) {
  return others.map((side) => {
    const ratio = ours.median / side.median;
    return { ...side, ratio, isMissed: Number(ratio.toFixed(2)) > side.goal };
  });
}

function rowsOf(comparison) {
  return [comparison.sides[0], ...ratiosOf(comparison)].map((side) => ({
    name: side.name,
    time: `${seconds(side.median)} (${seconds(side.least)} to ${seconds(side.most)})`,
    memory: side.megabytes ?? '',
    ratio: side.ratio?.toFixed(2) ?? '',
    goal: side.goal ? `${side.goal}${side.isMissed ? ', missed' : ''}` : '',
  }));
}

export function asText(comparison) {
  const lines = rowsOf(comparison).map(({ name, time, memory, ratio, goal }) =>
    [
      `  ${name}: ${time} s`,
      memory && `, ${memory} MB`,
      ratio && `; ours takes ${ratio} times that`,
      goal && ` (goal: ${goal})`,
    ].join(''),
  );
  return [`\n${comparison.title}`, ...lines].join('\n');
}

export function asMarkdown(comparisons) {
  const rows = comparisons.flatMap((comparison) =>
    rowsOf(comparison).map((row, index) => [index === 0 ? comparison.title : '', ...Object.values(row)]),
  );
  const head = ['Work', 'Side', 'Seconds', 'MB', 'Ours ÷ theirs', 'Goal'];
  return [head, head.map(() => '-'), ...rows].map((cells) => `| ${cells.join(' | ')} |`).join('\n');
}
