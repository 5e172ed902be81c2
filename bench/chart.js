import { ratiosOf } from './table.js';

const [LEFT, UNIT, ROW, TOP] = [520, 200, 22, 52];
const escape = (text) => text.replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('`', '');

/** An SVG with a bar for each comparison that has a goal: our time as a share of the other side's. */
export function drawChart(comparisons) {
  const bars = comparisons.flatMap((comparison) =>
    ratiosOf(comparison)
      .filter(({ goal }) => goal)
      .map((side) => ({ ...side, label: `${comparison.title} · ${side.name}` })),
  );
  const x = (ratio) => Math.round(LEFT + ratio * UNIT);
  const ends = bars.map(({ ratio, goal }) => x(Math.max(ratio, goal)));
  const [width, height] = [Math.max(x(1), ...ends) + 50, TOP + bars.length * ROW + 10];
  const rows = bars.map(({ label, ratio, goal, isMissed }, index) => {
    const y = TOP + index * ROW;
    return [
      `<text x="${LEFT - 8}" y="${y + 12}" text-anchor="end">${escape(label)}</text>`,
      `<rect x="${LEFT}" y="${y}" width="${x(ratio) - LEFT}" height="16" fill="${isMissed ? '#e69f00' : '#0072b2'}"/>`,
      `<rect x="${x(goal) - 1}" y="${y - 1}" width="2" height="18"/>`,
      `<text x="${ends[index] + 6}" y="${y + 12}">${ratio.toFixed(2)}</text>`,
    ].join('');
  });
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${height}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    '<text x="10" y="20" font-weight="bold">Our time ÷ theirs. Shorter is faster. The black tick is the goal, and orange misses it.</text>',
    `<text x="${x(1)}" y="${TOP - 10}" text-anchor="middle" fill="#666">equal</text>`,
    `<rect x="${x(1)}" y="${TOP - 6}" width="1" height="${height - TOP}" fill="#bbb"/>`,
    ...rows,
    '</svg>\n',
  ].join('\n');
}
