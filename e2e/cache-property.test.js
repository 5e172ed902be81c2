import { cpSync } from 'node:fs';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { createSandbox } from '../test/support/area.js';
import { createBuiltArea } from './support/built-area.js';

// A long run: PROPERTY_STEPS=300 npx vitest run e2e/cache-property
const STEPS = Number(process.env.PROPERTY_STEPS ?? 14);
const SEED = Number(process.env.PROPERTY_SEED ?? 11);
const IN_ORDER = ['base', 'lib', 'app'];

// Few names and few contents, so that earlier states come round again and are hits.
const step = fc.record({
  action: fc.constantFrom(
    'edit',
    'edit',
    'delete',
    'stage',
    'commit',
    'revert',
    'switch',
    'link',
    'unlink',
    'loseOutputs',
    'spoilOutputs',
    'setVariable',
    'rest',
  ),
  repo: fc.constantFrom('base', 'lib', 'base', 'lib', 'app'),
  file: fc.constantFrom('src/b.txt', 'src/c.txt'),
  text: fc.constantFrom('1', '2'),
});

const ACTIONS = {
  edit: (area, { repo, file, text }) => area.write(`${repo}/${file}`, text),
  delete: (area, { repo, file }) => area.remove(`${repo}/${file}`),
  stage: (area, { repo }) => area.git(repo, 'add', '-A'),
  commit: (area, { repo }) => area.commit(repo),
  revert: (area, { repo }) => area.git(repo, 'stash', '--include-untracked'),
  switch(area, { repo }) {
    area.commit(repo);
    area.git(repo, 'checkout', '-q', area.git(repo, 'branch', '--show-current') === 'main' ? 'side' : 'main');
  },
  link: (area, { repo }) => area.lank(`link --scope ${repo}`),
  unlink: (area, { repo }) => area.lank(`unlink --scope ${repo}`),
  loseOutputs: (area, { repo }) => area.remove(`${repo}/dist`),
  spoilOutputs: (area, { repo, text }) =>
    area.write({ [`${repo}/dist/index.js`]: text, [`${repo}/dist/stale/${text}`]: '' }),
  // An input that only Nx hashes, so that no fingerprint foretells the change.
  setVariable: (area, { text }) => (area.env.FLAVOUR = text),
  rest() {},
};

/** The outputs of the scripts themselves, run in a copy that has no cache and no outputs. */
async function outputsWithNoCache(area, copy) {
  for (const repo of IN_ORDER) {
    copy.remove(repo);
    const filter = (path) => !/\/(\.git|\.nx|\.lank|dist)$/.test(path);
    cpSync(area.path(repo), copy.path(repo), { recursive: true, verbatimSymlinks: true, filter });
    await copy.must('node', ['build.js'], { cwd: repo, env: { FLAVOUR: area.env.FLAVOUR } });
  }
  return IN_ORDER.map((repo) => copy.snapshot(`${repo}/dist`));
}

test(
  `after each of ${STEPS} random steps the outputs equal those of a run with no cache`,
  { timeout: 120_000 + STEPS * 30_000 },
  async () => {
    const area = await createBuiltArea('A', { daemon: process.env.PROPERTY_DAEMON === 'true' });
    const copy = createSandbox();
    for (const repo of IN_ORDER) area.git(repo, 'branch', 'side');
    const steps = fc.sample(step, { seed: SEED, numRuns: STEPS });
    let misses = 0;
    for (const [index, next] of steps.entries()) {
      await ACTIONS[next.action](area, next);
      misses += (await area.ran('run app:build')).length;
      const outputs = IN_ORDER.map((repo) => area.snapshot(`${repo}/dist`));
      expect(outputs, `after ${JSON.stringify(steps.slice(0, index + 1))}`).toEqual(
        await outputsWithNoCache(area, copy),
      );
    }
    console.log(`${STEPS} steps, ${STEPS * 3 - misses} hits, ${misses} misses`);
    // A cache that never hits would pass the rest.
    expect(misses).toBeLessThan(STEPS * 2);
  },
);
