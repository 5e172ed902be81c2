import semver from 'semver';
import { LankError } from '../../platform/errors.js';
import type { Destination } from '../model.js';
import type { RegistryOptions } from '../options.js';

/** What a registry has of a package. */
export interface Published {
  /** The integrity of each version, where the registry tells it. */
  versions: ReadonlyMap<string, string | undefined>;
  latest: string | undefined;
}

/** A version as the registry keeps it: npm drops a leading `v` and build metadata as it uploads. */
export const asPublished = (version: string) => semver.clean(version) ?? version;

// npm would read a leading dash as a flag, and a URL would read dots as a way up.
const isTagName = (tag: string) =>
  semver.validRange(tag) === null && encodeURIComponent(tag) === tag && !/^(-|\.+$)/.test(tag);

/** `latest`, unless that would hand a prerelease or an older line to everyone who installs the package. */
export function safeTag(version: string, { versions, latest }: Published): string {
  const { major, minor, prerelease } = new semver.SemVer(version);
  const [id] = prerelease;
  if (id !== undefined) return typeof id === 'string' && id !== 'latest' && isTagName(id) ? id : 'next';
  const stable = [...versions.keys()].filter((other) => semver.valid(other) && !semver.prerelease(other));
  // A registry gives `latest` to a first upload, also where that is a prerelease.
  const newest = latest !== undefined && stable.includes(latest) ? latest : semver.rsort(stable)[0];
  if (newest === undefined || semver.gte(version, newest)) return 'latest';
  return semver.major(newest) === major ? `latest-${major}.${minor}` : `latest-${major}`;
}

/** The dist-tag of an upload. `configured` is that of `publishConfig` or an .npmrc. */
export function chooseTag(
  version: string,
  published: Published,
  { distTag, preDistTag, canary, typed = [] }: RegistryOptions & { canary?: boolean },
  configured: string | undefined,
): Pick<Destination, 'tag' | 'chosen'> {
  const pre = semver.prerelease(version) ? preDistTag : undefined;
  const [flag, setting] = typed.includes('distTag') ? [distTag] : [undefined, distTag];
  // A "latest" in a file was written for ordinary releases, and is no decision about this one.
  const standing = [configured, setting].find((tag) => tag !== undefined && tag !== 'latest');
  const tag = canary
    ? (flag ?? (typed.includes('preDistTag') ? pre : undefined) ?? 'canary')
    : (pre ?? flag ?? standing);
  if (tag === undefined) return { tag: safeTag(version, published), chosen: false };
  if (isTagName(tag)) return { tag, chosen: true };
  throw new LankError('E_DIST_TAG', `${JSON.stringify(tag)} cannot be a dist-tag`, {
    hint: 'Use a word such as "next". npm refuses one that reads as a version range.',
    status: 2,
  });
}
