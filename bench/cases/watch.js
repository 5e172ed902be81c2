import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { BRIEF } from '../measure.js';

const names = Array.from({ length: 100 }, (_, index) => `p${index}`);
/** Its first act is to print the file that was saved. */
const TASK = 'cat index.js';

/** Starts a watch, and returns a function that waits until it has printed something from now on. */
function start(area, args) {
  const child = area.startLank(args);
  const printed = (text) =>
    new Promise((resolve, reject) => {
      let seen = '';
      const listener = (chunk) => {
        if (!(seen += chunk).includes(text)) return;
        child.all.off('data', listener);
        resolve(seen);
      };
      child.all.on('data', listener);
      child.then(({ all }) => reject(new Error(`The watch ended:\n${all}`)));
    });
  return { child, printed };
}

export default async function ({ createSandbox, compare }) {
  const area = createSandbox();
  // A tree, in which each project depends on its parent.
  names.forEach((name, index) =>
    area.addRepo(name, { dependsOn: index === 0 ? [] : [names[(index - 1) >> 1]], scripts: { build: TASK } }),
  );
  area.write('.lankrc.json', names);
  await area.lank('link');

  let saves = 0;
  for (const [title, words] of [
    ['a script, which npm starts', ['build']],
    ['a command', ['--', TASK]],
  ]) {
    const { child, printed } = start(area, ['watch', '--stream', ...words]);
    try {
      let resting = printed('Watching 100 projects');
      await resting;
      await compare(
        `From a save to the first output of ${title}`,
        {
          'lank watch': {
            // File times are coarse, so a save in the instant after a run would pass for the task's own write.
            before: () => resting.then(() => sleep(50)),
            run() {
              const started = printed(`p99: // save ${++saves}\n`);
              resting = printed('Watching 100 projects');
              area.write('p99/index.js', `// save ${saves}\n`);
              return started;
            },
            check: async () =>
              assert.match(await resting, /Changed: p99\/index\.js\n[^]*Done in 1 project\./),
          },
        },
        BRIEF,
      );
    } finally {
      child.kill();
      await child;
    }
  }
}
