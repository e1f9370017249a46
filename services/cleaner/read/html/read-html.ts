import { isAscii } from 'node:buffer';
import type { Section } from '../../../../shared/messages/document.ts';
import { DEFINITION_LEVEL, outlineOf } from '../../../../shared/messages/sections.ts';
import type { ParsedPage } from '../page.ts';
import { markBoilerplate } from './boilerplate.ts';
import type { Container, Layout, TextClass } from './layout.ts';
import { LayoutBuilder } from './layout-builder.ts';
import { markMainContent } from './main-content.ts';
import { metadataOf } from './metadata.ts';
import { MetadataCollector } from './metadata-collector.ts';
import { HEADING, Tag, TRAITS } from './names.ts';
import { TagReader } from './tag-reader.ts';
import { TextWriter } from './text-writer.ts';

/** A longer heading has lost its end tag. */
const MAX_HEADING_BYTES = 600;
const MAX_LEADING_CODE_BYTES = 100;
const MAX_TERM_LINK_SHARE = 0.25;
const MAX_SHELL_LENGTH = 40;
const SHARED_BUFFER_BYTES = 1 << 20;

/** Reading is synchronous, so one buffer serves page after page. */
let sharedWriter = new TextWriter(SHARED_BUFFER_BYTES / 4);

function bytesOfClass({ blocks, text }: Layout, wanted: TextClass): Buffer {
  const runs: Buffer[] = [];
  for (let at = 0; at < blocks.length; at++) {
    if (blocks[at].class !== wanted) continue;
    const { start } = blocks[at];
    while (at + 1 < blocks.length && blocks[at + 1].class === wanted) at++;
    runs.push(text.bytes.subarray(start, blocks[at].end));
  }
  return runs.length === 1 ? runs[0] : Buffer.concat(runs);
}

function withoutLastBreak(bytes: Buffer): string {
  return bytes.toString(isAscii(bytes) ? 'latin1' : 'utf8', 0, bytes.length - 1);
}

function headingText(container: Container, { blocks, text }: Layout): string {
  if (container.endBlock === container.firstBlock) return '';
  const { start, end } = blocks[container.hasEndTag ? container.endBlock - 1 : container.firstBlock];
  const from = Math.min(start, blocks[container.firstBlock].start);
  return end - from > MAX_HEADING_BYTES ? '' : text.slice(from, end - 1).replaceAll('\n', ' ');
}

/** The sections of the main content, with offsets in its bytes. */
function sectionsOf(layout: Layout): Section[] {
  const { blocks } = layout;
  const sections: Section[] = [];
  let passed = 0;
  let offset = 0;
  for (const container of layout.containers) {
    if (container.endBlock === container.firstBlock || blocks[container.firstBlock].class !== 'main') continue;
    for (; passed < container.firstBlock; passed++)
      if (blocks[passed].class === 'main') offset += blocks[passed].end - blocks[passed].start;
    // Manuals head an entry with a defined term that can be linked to, or open its paragraph with its name in code.
    const { start, end, leadingCodeBytes, linkBytes } = blocks[container.firstBlock];
    if (container.tag === Tag.p && leadingCodeBytes > 0 && leadingCodeBytes <= MAX_LEADING_CODE_BYTES) {
      const title = layout.text.slice(start, start + leadingCodeBytes).trim();
      sections.push({ offset, title, anchor: null, level: DEFINITION_LEVEL });
    }
    const isHeading = TRAITS[container.tag] & HEADING;
    if (!(isHeading || container.anchor)) continue;
    // A term with links to other pages beside it is an entry of an index, and heads nothing.
    const pointsAway = !isHeading && linkBytes > (end - start) * MAX_TERM_LINK_SHARE;
    const title = pointsAway ? '' : headingText(container, layout);
    const level = isHeading ? container.tag - Tag.h1 + 1 : DEFINITION_LEVEL;
    const name = !isHeading && title && (/^\w+(\.\w+)+$/.exec(container.anchor ?? '') ?? /^\w+/.exec(title))?.[0];
    if (title || container.anchor)
      sections.push({ offset, title, anchor: container.anchor ?? null, level, ...(name && { name }) });
  }
  return sections;
}

function toStringOffsets(sections: Section[], bytes: Buffer): void {
  let at = 0;
  let units = 0;
  for (const section of sections) {
    for (; at < section.offset; at++) if ((bytes[at] & 0xc0) !== 0x80) units += bytes[at] >= 0xf0 ? 2 : 1;
    section.offset = units;
  }
}

function otherTextOf(layout: Layout): string {
  const outOfFlow = layout.outOfFlow.map(({ start, end }) => layout.outOfFlowText.slice(start, end).trim());
  return [withoutLastBreak(bytesOfClass(layout, 'other')), ...new Set(outOfFlow)].filter(Boolean).join('\n');
}

function firstTitleHeading(layout: Layout): string {
  const container = layout.containers.find(({ tag, firstBlock, endBlock }) => tag === Tag.h1 && endBlock > firstBlock);
  return container ? headingText(container, layout) : '';
}

function layOut(bytes: Buffer, isXml: boolean): { layout: Layout; metadata: MetadataCollector } {
  const reader = new TagReader(bytes);
  reader.xml = isXml;
  const metadata = new MetadataCollector(reader);
  sharedWriter.length = 1;
  const builder = new LayoutBuilder(reader, metadata, sharedWriter);
  reader.read(builder);
  if (sharedWriter.bytes.length > SHARED_BUFFER_BYTES) sharedWriter = new TextWriter(SHARED_BUFFER_BYTES / 4);
  return { layout: builder.finish(), metadata };
}

/** All the visible text of a piece of markup, on one line. */
export function readText(html: string): string {
  const { text } = layOut(Buffer.from(html), false).layout;
  return text.slice(1, text.length).trim().replaceAll('\n', ' ');
}

/** Reads a page in valid UTF-8. Its `lang` is what the page declares, as written; it may be empty. */
export function readHtml(bytes: Buffer, isXml: boolean): ParsedPage {
  const { layout, metadata } = layOut(bytes, isXml);
  markBoilerplate(layout);
  markMainContent(layout);

  const mainBytes = bytesOfClass(layout, 'main');
  const text = withoutLastBreak(mainBytes);
  const otherText = otherTextOf(layout);
  const sections = sectionsOf(layout);
  if (text.length !== mainBytes.length - 1) toStringOffsets(sections, mainBytes);
  const outline = outlineOf(sections);
  const { title, description, date } = metadataOf(metadata);

  return {
    content: {
      title: metadata.title || title || outline.headings[0] || firstTitleHeading(layout),
      lang: metadata.lang || metadata.meta.get('content-language') || metadata.meta.get('og:locale') || '',
      text,
      otherText,
      ...outline,
      description,
      date,
      type: 'html',
      fields: {},
    },
    ...metadata.links.list(metadata.base),
    base: metadata.base,
    canonical: metadata.canonical,
    refresh: metadata.refresh,
    refreshesAtOnce: metadata.refreshesAtOnce,
    robots: metadata.robots,
    charset: 'utf-8',
    looksLikeShell: metadata.hasScript && !metadata.refresh && text.length + otherText.length <= MAX_SHELL_LENGTH,
  };
}
