import { LankError } from '../platform/errors.js';
import { displayPath } from '../platform/paths.js';
import type { Area } from '../area/model.js';
import type { Link } from './journal.js';
import type { LinkMode } from './modes.js';
import { type Installed, isSame } from './observe.js';
import type { Site } from './sites.js';
import { wantedLinks } from './wanted.js';

export interface LinkRule {
  mode: LinkMode;
  /** The only siblings to link. Links to others stay as they are. */
  only?: ReadonlySet<string> | undefined;
}

export type LinkStep =
  /** `found` is what is at the path now: an installed entry is kept, an earlier link of ours is dropped. */
  | { kind: 'place'; path: string; link: Link; found: 'nothing' | 'ours' | 'installed' | 'inside-installed' }
  /** Where an installer has taken the path back, its entry stays and the kept copy is dropped. */
  | { kind: 'restore'; path: string; link: Link; found: 'nothing' | 'ours' | 'installed' };

export interface SitePlan {
  site: string;
  mode: LinkMode;
  steps: LinkStep[];
}

function whatIsAt(installed: Installed, path: string): 'nothing' | 'ours' | 'installed' {
  const entry = installed.at(path);
  const link = installed.journal?.links[path];
  if (entry.kind === 'nothing') return 'nothing';
  return link && isSame(entry, link.placed) ? 'ours' : 'installed';
}

function restoreSteps(installed: Installed, applies: (path: string, link: Link) => boolean): LinkStep[] {
  return Object.entries(installed.journal?.links ?? {})
    .filter(([path, link]) => applies(path, link))
    .map(([path, link]) => ({ kind: 'restore', path, link, found: whatIsAt(installed, path) }));
}

export function planLinks(area: Area, site: Site, installed: Installed, { mode, only }: LinkRule): SitePlan {
  const inScope = ({ sibling }: Link) => only?.has(sibling) ?? true;
  const wanted = new Map([...wantedLinks(area, site, installed, mode)].filter(([, link]) => inScope(link)));
  const paths = [...wanted.keys()];
  const isInsideAnother = (path: string) => paths.some((other) => path.startsWith(`${other}/`));

  const place = [...wanted].flatMap(([path, link]): LinkStep[] => {
    const entry = installed.at(path);
    if (isInsideAnother(path))
      return entry.kind === 'blocked' ? [] : [{ kind: 'place', path, link, found: 'inside-installed' }];
    if (entry.kind === 'blocked') throw blockedError(entry.by);
    const recorded = installed.journal?.links[path];
    // A hole is recorded even where nothing had to go, because it makes the sibling part of what the site runs.
    const isSettled = recorded ? isSame(recorded.placed, link.placed) : link.placed.kind !== 'nothing';
    return isSame(entry, link.placed) && isSettled
      ? []
      : [{ kind: 'place', path, link, found: whatIsAt(installed, path) }];
  });
  const restore = restoreSteps(
    installed,
    (path, link) => isInsideAnother(path) || (inScope(link) && !wanted.has(path)),
  );
  return { site: site.dir, mode, steps: [...restore, ...place] };
}

export function planUnlink(site: Site, installed: Installed, only?: ReadonlySet<string>): SitePlan {
  const steps = restoreSteps(installed, (_, { sibling }) => only?.has(sibling) ?? true);
  return { site: site.dir, mode: installed.journal?.mode ?? 'symlink', steps };
}

function blockedError(path: string): LankError {
  return new LankError(
    'E_LINK_BLOCKED',
    `${displayPath(path)} is a symlink or a file, and lank writes through neither`,
    {
      hint: 'Replace it with a real folder, for example by deleting it and installing again.',
    },
  );
}
