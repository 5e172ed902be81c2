export const LINK_MODES = ['symlink', 'copy', 'node-path'] as const;
export type LinkMode = (typeof LINK_MODES)[number];
