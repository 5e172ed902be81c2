import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { until } from '../support/area.js';
import { createReleaseArea, noted } from './support/release-area.js';
import { remoteOf } from './support/remotes.js';

const kit = { packages: { a: {}, b: { dependsOn: ['a'] } } };

function expectOneRelease(area) {
  expect(area.registry.uploads).toEqual(['a@1.1.0', 'b@1.1.0']);
  expect([area.subjects(remoteOf(area, 'kit')), area.remoteTags('kit')]).toEqual([
    ['v1.1.0', 'first'],
    ['v1.1.0'],
  ]);
  expect([area.git('kit', 'status', '--porcelain'), area.git('kit', 'stash', 'list')]).toEqual(['', '']);
  expect(area.exists('.lank')).toBe(false);
}

test('however often and wherever the disk fills up, the same command ends in one whole release', async () => {
  const area = await createReleaseArea({ kit });
  const preload = pathToFileURL(join(import.meta.dirname, 'support/fill-disk.js')).href;
  let failures = 0;
  // Each run gets further than the last, and begins with what that one left.
  for (let from = 2; ; from += 2, failures++) {
    const env = { FULL_FROM: String(from), NODE_OPTIONS: `--import=${preload}` };
    const { exitCode, all } = await area.tryLank('publish minor --yes', { env });
    if (exitCode === 0) break;
    expect(all).toMatch(/ENOSPC.*\(E_SYSTEM\)/);
    expect(all).not.toMatch(/^\s+at /m);
  }
  expect(failures).toBeGreaterThan(5);
  expectOneRelease(area);
  expect((await area.registry.tarball('b', '1.1.0')).manifest.dependencies).toEqual({ a: '^1.1.0' });
});

test('a file that the disk takes only in part replaces nothing', async () => {
  const files = { 'CHANGELOG.md': 'An old line.\n'.repeat(1255) };
  const area = await createReleaseArea({ lib: { files } });
  const before = area.state();
  // There is room for the changelog as it is, and none for its new entry.
  const limited = ['-c', 'trap "" XFSZ; ulimit -f 32; exec "$@"', 'sh', process.execPath, area.bin];
  const { exitCode, all } = await area.run('sh', [...limited, 'version', '--conventional-commits', '--yes']);
  expect([exitCode, all]).toEqual([1, expect.stringContaining('EFBIG')]);
  expect(area.state()).toEqual(before);
});

test('of two releases at once, the second waits and is then refused', async () => {
  const hold = `${noted('preversion').preversion}; until test -e "$RAN_LOG.go"; do sleep 0.05; done`;
  const area = await createReleaseArea({ kit: { ...kit, scripts: { preversion: hold } } });
  const first = area.lank('publish minor --yes');
  await until(() => area.ran().length > 0);
  const second = area.tryLank('publish major --yes --force-publish');
  let said = '';
  second.stderr.on('data', (chunk) => (said += chunk));
  await until(() => said.includes('waiting for'));
  area.write('../ran.log.go', '');
  await first;
  expect(await second).toMatchObject({ exitCode: 1, stderr: expect.stringContaining('(E_LOCKED)') });
  expectOneRelease(area);
});
