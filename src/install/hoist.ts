import type { Project } from '../area/model.js';
import { INSTALLED_SECTIONS } from './edits.js';

type Section = (typeof INSTALLED_SECTIONS)[number];

/** A dependency that is installed at the root of a monorepo. */
export interface Hoisted {
  key: string;
  spec: string;
  section: Section;
  /** The packages that ask for this very spec, and so get the root's copy. */
  users: Project[];
}

interface Use {
  project: Project;
  section: Section;
  spec: string;
}

function useOf(project: Project, key: string, sections: readonly Section[]): Use[] {
  return sections
    .flatMap((section) => {
      const entries = project.manifest[section] ?? {};
      return Object.hasOwn(entries, key) ? { project, section, spec: entries[key] ?? '' } : [];
    })
    .slice(0, 1);
}

/** A path means something else from the root. */
const isMovable = ({ spec }: Use) => !/^(file:|link:|portal:|workspace:|\.|~\/)/.test(spec);

/** Chooses one spec per name for the root: the root's own, or else the most common. The others stay where they are. */
export function planHoisting(
  root: Project,
  packages: readonly Project[],
  isWanted: (project: Project, key: string) => boolean,
  sections: readonly Section[] = INSTALLED_SECTIONS,
): { hoisted: Hoisted[]; warnings: string[] } {
  const keys = packages.flatMap(({ manifest }) =>
    sections.flatMap((section) => Object.keys(manifest[section] ?? {})),
  );
  const warnings: string[] = [];
  const hoisted = [...new Set(keys)].sort().flatMap((key): Hoisted[] => {
    const uses = packages
      .filter((project) => isWanted(project, key))
      .flatMap((project) => useOf(project, key, sections))
      .filter(isMovable);
    const usesOf = (spec: string) => uses.filter((use) => use.spec === spec);
    const [common] = [...new Set(uses.map(({ spec }) => spec))].sort(
      (a, b) => usesOf(b).length - usesOf(a).length || b.localeCompare(a, 'en', { numeric: true }),
    );
    const own = useOf(root, key, INSTALLED_SECTIONS);
    if (common === undefined || !isWanted(root, key)) return [];
    const spec = own[0]?.spec ?? common;
    if (usesOf(common).length > usesOf(spec).length + own.length)
      warnings.push(
        `${root.name} wants ${key}@${spec}, which is hoisted in place of the more common ${common}.`,
      );
    for (const use of uses.filter((other) => other.spec !== spec))
      warnings.push(
        `${use.project.name} keeps its own ${key}@${use.spec}, which differs from the hoisted ${spec}.`,
      );

    const sharing = usesOf(spec);
    const asked = [...own, ...sharing].map(({ section }) => section);
    // `--production` must keep whatever one of them needs at run time.
    const section = (['dependencies', 'optionalDependencies'] as const).find((strong) =>
      asked.includes(strong),
    );
    const users = sharing.map(({ project }) => project);
    return users.length > 0 ? [{ key, spec, section: section ?? 'devDependencies', users }] : [];
  });
  return { hoisted, warnings };
}
