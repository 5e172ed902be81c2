// `auto` does as most of the neighbours do.
export const LANGUAGES = ['auto', 'ts', 'js'] as const;
export const MODULE_TYPES = ['auto', 'module', 'commonjs'] as const;
