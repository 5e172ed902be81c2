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
  await page.goto(`${/http:\/\/127\.0\.0\.1:\d+/.exec(printed)[0]}/projects/all`);
  // The graph is painted on a canvas by Cytoscape, which leaves its model on the canvas's container.
  const drawn = () =>
    page.evaluate(() => {
      const graph = [...globalThis.document.querySelectorAll('div')].find((element) => element._cyreg)?._cyreg
        .cy;
      const label = (node) => node.data('label') ?? node.id();
      return (
        graph &&
        [
          ...graph.nodes(':visible').map(label),
          ...graph.edges(':visible').map((edge) => `${label(edge.source())} -> ${label(edge.target())}`),
        ].sort()
      );
    });
  await expect
    .poll(drawn, { timeout: 60_000 })
    .toEqual(['@org/ui', '@org/ui -> base', 'app', 'app -> @org/ui', 'base']);
});
