import { isAscii } from 'node:buffer';
import { outlineOf } from '../../../../shared/messages/sections.ts';
import type { ParsedPage } from '../page.ts';
import { markBoilerplate } from './boilerplate.ts';
import { withMemberNames } from './defined-names.ts';
import type { Layout, TextClass } from './layout.ts';
import { LayoutBuilder } from './layout-builder.ts';
import { markMainContent } from './main-content.ts';
import { metadataOf } from './metadata.ts';
import { MetadataCollector } from './metadata-collector.ts';
import { Tag } from './names.ts';
import { headingText, sectionsOf, toStringOffsets } from './sections.ts';
import { TagReader } from './tag-reader.ts';
import { TextWriter } from './text-writer.ts';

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
  const { sections, isList } = sectionsOf(layout);
  if (text.length !== mainBytes.length - 1) toStringOffsets(sections, mainBytes);
  const outline = outlineOf(withMemberNames(sections, metadata.title ?? ''));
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
      ...(isList && { isList }),
      fields: {},
    },
    ...metadata.links.list(metadata.base),
    base: metadata.base,
    canonical: metadata.canonical,
    refresh: metadata.refresh,
    refreshesAtOnce: metadata.refreshesAtOnce,
    robots: metadata.robots,
    charset: 'utf-8',
    markup: { bytes, isXml },
    looksLikeShell: metadata.hasScript && !metadata.refresh && text.length + otherText.length <= MAX_SHELL_LENGTH,
  };
}
