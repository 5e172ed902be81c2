export const LINK_MODES = ['symlink', 'node-path'] as const;
export type LinkMode = (typeof LINK_MODES)[number];
