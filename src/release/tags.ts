import semver from 'semver';
import type { Unit } from './model.js';

const sharedPrefix = ({ options }: Unit) => options.tagVersionPrefix ?? 'v';
const ownPrefix = ({ options }: Unit, name: string) => name + (options.tagVersionSeparator ?? '@');

/** The rules of `git check-ref-format`, and that of `git tag` against a leading dash. */
export const isTagName = (tag: string) =>
  !/^-|[\p{Cc} ~^:?*[\\]|\.\.|@\{|(^|\/)(\.|\/|$)|\.lock(\/|$)|\.$/u.test(tag);

export function tagOf(unit: Unit, name: string, version: string): string {
  return (unit.mode === 'independent' ? ownPrefix(unit, name) : sharedPrefix(unit)) + version;
}

/** The version that a tag gives a package. Both forms count in every mode, because repos change modes. */
export function versionInTag(unit: Unit, name: string, tag: string): string | undefined {
  return [ownPrefix(unit, name), sharedPrefix(unit), ...(unit.mode === 'single' ? [''] : [])]
    .filter((prefix) => tag.startsWith(prefix))
    .map((prefix) => tag.slice(prefix.length))
    .find((rest) => /^\d/.test(rest) && semver.valid(rest) !== null);
}
