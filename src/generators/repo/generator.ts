import type { GeneratorCallback, Tree } from '@nx/devkit';
import type { RepoOptions } from '../../scaffold/model.js';
import { scaffoldWithNx } from '../package/scaffold.js';

export default function createRepo(tree: Tree, options: RepoOptions): Promise<GeneratorCallback> {
  return scaffoldWithNx(tree, { ...options, newRepo: true });
}
