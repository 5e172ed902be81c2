import { addRemote } from './remotes.js';

/** Makes a sandbox a monorepo with a remote. Its packages form a binary tree, and all depend on `p0`. Returns their names. */
export function addTreeRepo(area, size, lerna) {
  const names = Array.from({ length: size }, (_, index) => `p${index}`);
  names.forEach((name, index) =>
    area.addPackage(`packages/${name}`, { dependsOn: index === 0 ? [] : [names[(index - 1) >> 1]] }),
  );
  area.write('lerna.json', lerna);
  area.addRepo('.', { name: 'root', private: true, workspaces: ['packages/*'] });
  addRemote(area, '.');
  return names;
}
