import type { GeneratorCallback, Tree } from '@nx/devkit';
import type { PackageOptions } from '../../scaffold/model.js';
import { scaffoldWithNx } from './scaffold.js';

export default function createPackage(tree: Tree, options: PackageOptions): Promise<GeneratorCallback> {
  return scaffoldWithNx(tree, options);
}
