import type { DependencySection, Project } from '../area/model.js';

/** One entry of a manifest to set or, with no value, to take out. */
export interface Edit {
  section: DependencySection | 'scripts';
  key: string;
  value?: string | undefined;
}

/** The sections that get a package installed, the one whose entry counts first. */
export const INSTALLED_SECTIONS = ['optionalDependencies', 'dependencies', 'devDependencies'] as const;

export function withEdits<T extends Readonly<Record<string, unknown>>>(
  manifest: T,
  edits: readonly Edit[],
): T {
  const edited: Record<string, unknown> = { ...manifest };
  for (const { section, key, value } of edits) {
    const { [key]: _, ...others } = (edited[section] ?? {}) as Record<string, unknown>;
    edited[section] = value === undefined ? others : { ...others, [key]: value };
  }
  return edited as T;
}

/** The edits that take a name out of each of the sections that has it. */
export function removalsOf({ manifest }: Project, key: string, sections: readonly Edit['section'][]): Edit[] {
  return sections
    .filter((section) => Object.hasOwn(manifest[section] ?? {}, key))
    .map((section) => ({ section, key }));
}
