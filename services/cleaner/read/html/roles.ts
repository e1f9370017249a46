import type { Container, Role } from './layout.ts';
import { Attribute, attributeMask, TAG_COUNT, Tag } from './names.ts';
import type { TagReader } from './tag-reader.ts';

const ARIA_ROLES = new Map<string, Role>([
  ['navigation', 'navigation'],
  ['banner', 'banner'],
  ['contentinfo', 'contentinfo'],
  ['main', 'main'],
  ['article', 'article'],
  ['region', 'section'],
  ['note', 'section'],
  ['doc-footnote', 'section'],
  ...['complementary', 'dialog', 'alertdialog', 'menu', 'menubar', 'search', 'toolbar'].map((name): [string, Role] => [
    name,
    'aside',
  ]),
]);

const TAG_ROLES = new Array<Role>(TAG_COUNT).fill('none');
TAG_ROLES[Tag.nav] = 'navigation';
TAG_ROLES[Tag.main] = 'main';
TAG_ROLES[Tag.article] = 'article';
for (const tag of [Tag.section, Tag.blockquote, Tag.figure, Tag.details, Tag.fieldset]) TAG_ROLES[tag] = 'section';
for (const tag of [Tag.aside, Tag.dialog, Tag.search]) TAG_ROLES[tag] = 'aside';

/** The class of a header or footer that belongs to a post which has no `article` around it. */
const PART_OF_CONTENT = /(?:^|\s)(?:entry|post|article|card|section)[-_]/;
const HIDING_STYLE = /display\s*:\s*none|visibility\s*:\s*hidden/i;

/** The attributes that can give any element a meaning. */
export const MEANINGFUL = attributeMask('data-crawldex-ignore', 'data-crawldex-main', 'role', 'hidden', 'style');

export function roleOf(tag: number, reader: TagReader, parent: Container): Role {
  if (reader.has(Attribute['data-crawldex-main'])) return 'selected';
  const declared = reader.has(Attribute.role) && ARIA_ROLES.get(reader.keyword(Attribute.role).split(/\s/, 1)[0]);
  if (declared) return declared;
  if (tag !== Tag.header && tag !== Tag.footer) return TAG_ROLES[tag];
  if (parent.inSection || PART_OF_CONTENT.test(reader.keyword(Attribute.class))) return 'none';
  return tag === Tag.header ? 'banner' : 'contentinfo';
}

export function isBoilerplate({ role }: Container): boolean {
  return role === 'navigation' || role === 'banner' || role === 'contentinfo';
}

export function isIgnored(reader: TagReader): boolean {
  return reader.has(Attribute['data-crawldex-ignore']);
}

export function isHidden(reader: TagReader): boolean {
  // React streams the late parts of a page so, and a script then shows them.
  if (reader.has(Attribute.hidden) && /^\w*s:[\da-f]+$/.test(reader.keyword(Attribute.id))) return false;
  return (
    reader.has(Attribute.hidden) || (reader.has(Attribute.style) && HIDING_STYLE.test(reader.keyword(Attribute.style)))
  );
}
