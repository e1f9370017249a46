import { type DocFile, plcOf, type Run } from './doc-file.ts';
import { type Content, noteOf } from './markup.ts';
import { type ParagraphStyle, Story } from './story.ts';

/** The header has the lengths of the parts of the text from this offset on, in their order. */
const LENGTHS_OFFSET = 0x4c;
const PARTS = ['body', 'footnotes', 'headers', 'macros', 'comments', 'endnotes', 'boxes', 'headerBoxes'] as const;
/** Where the header points to each kind's references and texts, and the size of a reference. */
const NOTES = [
  { part: 'footnotes', references: 0xaa, referenceBytes: 2, texts: 0xb2 },
  { part: 'comments', references: 0xba, referenceBytes: 30, texts: 0xc2 },
  { part: 'endnotes', references: 0x20a, referenceBytes: 2, texts: 0x212 },
] as const;
const STYLE_SHEET = 0xa2;
const TITLE_STYLE = 62;
const BODY_LEVEL = 9;
const Setting = {
  isDeleted: 0x0800,
  isHidden: 0x083c,
  isInTable: 0x2416,
  endsRow: 0x2417,
  listLevel: 0x260a,
  outlineLevel: 0x2640,
  list: 0x460b,
};

/** Built-in styles have fixed numbers, and those of the headings are their levels. A style of the user's is like its base. */
function stylesOf(sheet: Buffer): ParagraphStyle[] {
  const entries: { builtIn: number; base: number }[] = [];
  for (let at = 2 + sheet.readUInt16LE(0); at + 2 <= sheet.length; ) {
    const size = sheet.readUInt16LE(at);
    const [kind, base] = size >= 4 ? [sheet.readUInt16LE(at + 2), sheet.readUInt16LE(at + 4)] : [0, 0];
    entries.push({ builtIn: kind & 0xfff, base: base >> 4 });
    at += 2 + size + (size % 2);
  }
  const levelOf = (number = 0) => (number >= 1 && number <= BODY_LEVEL ? number : undefined);
  return entries.map(({ builtIn, base }) => ({
    isTitle: builtIn === TITLE_STYLE,
    headingLevel: levelOf(builtIn) ?? levelOf(entries[base]?.builtIn),
  }));
}

function paragraphStyleOf(run: Run | undefined, styles: ParagraphStyle[]): ParagraphStyle {
  if (!run) return {};
  const { settings } = run;
  const outline = settings.get(Setting.outlineLevel);
  return {
    ...styles[run.style],
    ...(outline !== undefined && { headingLevel: outline < BODY_LEVEL ? outline + 1 : undefined }),
    listLevel: settings.get(Setting.list) ? (settings.get(Setting.listLevel) ?? 0) : undefined,
    isInTable: Boolean(settings.get(Setting.isInTable)),
  };
}

function isShown(run: Run | undefined): boolean {
  return !run || !(((run.settings.get(Setting.isDeleted) ?? 0) | (run.settings.get(Setting.isHidden) ?? 0)) & 1);
}

export function readDoc(file: DocFile): Omit<Content, 'properties'> {
  const styles = stylesOf(file.structure(STYLE_SHEET));
  const notes = new Map<number, string>();

  function writeControl(control: string, at: number, story: Story): void {
    const run = file.paragraphAt(at);
    if (control === '\r' || control === '\f') story.endParagraph(paragraphStyleOf(run, styles));
    else if (control === '\x07' && run?.settings.get(Setting.endsRow)) story.endRow();
    else if (control === '\x07') story.endCell(paragraphStyleOf(run, styles));
    else if (control === '\x13') story.beginField();
    else if (control === '\x14') story.beginFieldResult();
    else if (control === '\x15') story.endField();
    else if (control === '\v' || control === '\x0e') story.lineBreak();
    else if (control === '\t') story.text(' ');
    else if (control === '\x1e') story.text('-');
  }

  function storyOf(start: number, end: number): Story {
    const story = new Story();
    let pending = '';
    for (let at = start; at < Math.min(end, file.text.length); at++) {
      const character = file.text[at];
      if (character < ' ') {
        story.text(pending);
        pending = '';
        writeControl(character, at, story);
      } else if (isShown(file.characterAt(at))) pending += character;
      story.note(notes.get(at) ?? '');
    }
    story.text(pending);
    return story;
  }

  const starts = [0];
  for (const at of PARTS.keys()) starts.push(starts[at] + file.main.readUInt32LE(LENGTHS_OFFSET + 4 * at));
  const partOf = (part: (typeof PARTS)[number]) =>
    storyOf(starts[PARTS.indexOf(part)], starts[PARTS.indexOf(part) + 1]);
  for (const { part, references, referenceBytes, texts } of NOTES) {
    const offset = starts[PARTS.indexOf(part)];
    const ranges = plcOf(file.structure(texts), 0);
    for (const [at, { start }] of plcOf(file.structure(references), referenceBytes).entries()) {
      if (ranges[at]) notes.set(start, storyOf(offset + ranges[at].start, offset + ranges[at].end).finish());
    }
  }
  const story = partOf('body');
  return {
    body: story.finish() + noteOf(partOf('boxes').finish()),
    shownTitle: story.title,
    aside: partOf('headers').finish() + partOf('headerBoxes').finish(),
  };
}
