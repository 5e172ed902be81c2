import type { Tree } from '@nx/devkit';
import type { FileWrite } from '../graph/set-up.js';

export function writeToTree(tree: Tree, writes: readonly FileWrite[]): void {
  for (const { path, content } of writes) {
    if (content) tree.write(path, content);
    else tree.delete(path);
  }
}
