import { type Node, parseTree } from 'jsonc-parser';

// jsonc-parser's own edits lay the neighbouring lines out anew, and would unfold a `"files": ["dist"]` there.

const endOf = ({ offset, length }: Node) => offset + length;
const keyOf = ({ children }: Node) => String(children?.[0]?.value);
const propertyOf = ({ children = [] }: Node, key: string) =>
  children.findLast((child) => keyOf(child) === key);
const splice = (text: string, from: number, to: number, piece = '') =>
  text.slice(0, from) + piece + text.slice(to);

/** What stands between one property of an object and the next, after the comma. */
function gapIn(text: string, { children = [] }: Node): string {
  const before = text.slice(0, children.at(-1)?.offset);
  return /(\r?\n[ \t]*| ?)$/.exec(before)?.[0] ?? '';
}

function remove(text: string, object: Node, property: Node): string {
  const { children = [] } = object;
  const [previous, next] = [-1, 1].map((step) => children[children.indexOf(property) + step]);
  if (next) return splice(text, property.offset, next.offset);
  return previous
    ? splice(text, endOf(previous), endOf(property))
    : splice(text, object.offset, endOf(object), '{}');
}

function insert(text: string, object: Node, entry: string, before: Node | undefined): string {
  const last = object.children?.at(-1);
  const gap = gapIn(text, object);
  if (before) return splice(text, before.offset, before.offset, `${entry},${gap}`);
  return last
    ? splice(text, endOf(last), endOf(last), `,${gap}${entry}`)
    : splice(text, object.offset + 1, object.offset + 1, entry);
}

/** Sets one entry in a section of a manifest or, with no spec, removes it. No other line changes by more than a comma. */
export function withEntry(text: string, section: string, name: string, spec: string | undefined): string {
  const root = parseTree(text, [], { allowTrailingComma: true });
  if (!root) return text;
  const holder = propertyOf(root, section);
  const value = holder?.children?.[1];
  const entries = value?.type === 'object' && value.children?.length ? value : undefined;
  const existing = entries && propertyOf(entries, name);
  if (spec === undefined) {
    if (!holder || !existing) return text;
    return entries.children?.length === 1 ? remove(text, root, holder) : remove(text, entries, existing);
  }

  const old = existing?.children?.[1];
  if (old) return splice(text, old.offset, endOf(old), JSON.stringify(spec));
  const entry = `${JSON.stringify(name)}: ${JSON.stringify(spec)}`;
  // Package managers keep these sections sorted.
  const next = entries?.children?.find((other) => keyOf(other).localeCompare(name, 'en') > 0);
  if (entries) return insert(text, entries, entry, next);
  const gap = gapIn(text, root);
  const block = `{${gap}${gap.includes('\n') ? gap.replace(/^\r?\n/, '') : ''}${entry}${gap}}`;
  return value
    ? splice(text, value.offset, endOf(value), block)
    : insert(text, root, `${JSON.stringify(section)}: ${block}`, undefined);
}
