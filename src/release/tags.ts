import semver from 'semver';
import type { Unit } from './model.js';

const sharedPrefix = ({ options }: Unit) => options.tagVersionPrefix ?? 'v';
const ownPrefix = ({ options }: Unit, name: string) => name + (options.tagVersionSeparator ?? '@');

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
