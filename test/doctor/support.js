import { expect } from 'vitest';

/** Runs doctor, and returns its JSON report with each finding also as `level rule path`. */
export async function diagnose(area, flags = '', options = {}) {
  const { stdout, stderr, exitCode } = await area.tryLank(`doctor --json ${flags}`.trim(), options);
  expect(stdout, stderr).not.toBe('');
  const report = JSON.parse(stdout);
  expect(exitCode).toBe(report.healthy ? 0 : 1);
  const found = report.findings.map(({ level, rule, path }) =>
    [level, rule, path?.replace(`${area.root}/`, '')].filter(Boolean).join(' '),
  );
  return { ...report, found };
}

export const found = async (...args) => (await diagnose(...args)).found;
