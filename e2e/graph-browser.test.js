import { expect, inject, onTestFinished, test } from 'vitest';
import { until } from '../test/support/area.js';
import { openPage } from './support/browser.js';
import { createWorkspace } from './support/workspace.js';

test('nx graph draws every repo and edge in a browser', async () => {
  const area = await createWorkspace('A', {
    app: { dependsOn: ['@org/ui'] },
    '@org/ui': { dependsOn: ['base'] },
    base: {},
  });
  const server = area.tryNx('graph --open=false --watch=false --host=127.0.0.1');
  onTestFinished(() => server.kill());
  let printed = '';
  server.stdout.on('data', (chunk) => (printed += chunk));
  await until(() => /http:\/\/127\.0\.0\.1:\d+/.test(printed));

  const { page, close } = await openPage(inject('chromium'));
  onTestFinished(close);
  // The graph is a canvas, so note the text that is painted on it.
  await page.addInitScript(() => {
    const { prototype } = globalThis.CanvasRenderingContext2D;
    const offscreen = globalThis.OffscreenCanvasRenderingContext2D.prototype;
    globalThis.painted = [];
    for (const context of [prototype, offscreen]) {
      const { fillText } = context;
      context.fillText = function (text, ...rest) {
        globalThis.painted.push(text);
        return fillText.call(this, text, ...rest);
      };
    }
  });
  const ungrouped = encodeURIComponent(JSON.stringify({ config: { mode: 'individual' } }));
  await page.goto(`${/http:\/\/127\.0\.0\.1:\d+/.exec(printed)[0]}/projects?rawGraph=${ungrouped}`);
  const painted = () => page.evaluate(() => [...new Set(globalThis.painted)].sort());
  await expect.poll(painted, { timeout: 120_000 }).toEqual(['@org/ui', 'app', 'base', 'implicit']);
  const served = await page.evaluate(async () => (await fetch('/project-graph.json')).json());
  const edges = Object.values(served.dependencies).flat();
  expect(edges.map(({ source, target }) => `${source} -> ${target}`).sort()).toEqual([
    '@org/ui -> base',
    'app -> @org/ui',
  ]);
});
