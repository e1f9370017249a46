import type { Content, Properties } from './markup.ts';
import { decoderOf } from './rtf-fonts.ts';
import { type Control, destinationOf, type Group, groupsIn, parseRtf, valueIn } from './rtf-groups.ts';
import { type ParagraphStyle, Story, styleOfName } from './story.ts';

const BODY_LEVEL = 9;
/** Tables of settings, pictures, index entries, and what is written a second time for older programs. */
const UNSEEN =
  /^(?:fonttbl|colortbl|stylesheet|info|list(?:override)?table|revtbl|pict|sp|shprslt|nonesttables|xe|tcn?|pntxt[ab])$/;
/** The optional groups that hold text. */
const KNOWN = /^(?:fldinst|footnote|annotation|shpinst|ud)$/;
const NOTE = /^(?:footnote|annotation|shptxt)$/;
const MARGIN = /^(?:header|footer)[lrf]?$/;
const PARAGRAPH_END = /^(?:par|sect|nestcell|[\r\n])$/;
// biome-ignore format: a table
const CHARACTERS = new Map(Object.entries({
  tab: ' ', emspace: ' ', enspace: ' ', qmspace: ' ', '~': '\xa0', _: '-', emdash: '—', endash: '–', bullet: '•',
  lquote: '‘', rquote: '’', ldblquote: '“', rdblquote: '”', zwnj: '\u200c', zwj: '\u200d',
}));

/** What holds until the end of a group. */
interface State {
  font: number | undefined;
  /** Chinese, Japanese and Korean text has a font of its own, and `\dbch` says that it follows. */
  wideFont?: number;
  isWide?: boolean;
  isHidden?: boolean;
  isDeleted?: boolean;
  paragraph: ParagraphStyle;
}

const headingAt = (level = 0): ParagraphStyle => ({
  headingLevel: level >= 0 && level < BODY_LEVEL ? level + 1 : undefined,
});

class RtfReader {
  readonly #root: Group;
  readonly #decode: ReturnType<typeof decoderOf>;
  readonly #initial: State;
  readonly #styles = new Map<number | undefined, ParagraphStyle>();
  readonly #margins = new Set<string>();
  /** The bullet or number of the paragraph that is under way. */
  #marker = '';

  constructor(root: Group) {
    this.#root = root;
    this.#decode = decoderOf(root);
    this.#initial = { font: valueIn(root, 'deff'), paragraph: {} };
    for (const style of groupsIn(groupsIn(root, 'stylesheet')[0])) {
      const name = this.#textOf(style, this.#initial).replace(/;.*/, '');
      this.#styles.set(valueIn(style, 's'), styleOfName(name));
    }
  }

  read(): Content {
    const story = new Story();
    this.#writeContents(this.#root, story, this.#initial);
    const body = story.finish();
    return { properties: this.#properties(), body, shownTitle: story.title, aside: [...this.#margins].join('') };
  }

  #properties(): Properties {
    const [info = []] = groupsIn(this.#root, 'info');
    // Text beyond the code page is given twice, the second time in Unicode.
    const inUnicode = groupsIn(info, 'upr').flatMap((both) => groupsIn(groupsIn(both, 'ud')[0]));
    const find = (word: string): Group => groupsIn([...inUnicode, ...info], word)[0] ?? [];
    const text = (word: string) => this.#textOf(find(word), { font: undefined, paragraph: {} });
    const date = (word: string) => ['yr', 'mo', 'dy'].map((unit) => valueIn(find(word), unit)).join('-');
    return {
      title: text('title'),
      description: text('doccomm') || text('subject'),
      author: text('author'),
      keywords: text('keywords'),
      created: date('creatim'),
      modified: date('revtim'),
    };
  }

  #textOf(group: Group, state: State): string {
    const story = new Story();
    this.#writeContents(group, story, state);
    return story.line.trim();
  }

  /** A note or a header, which takes nothing from the paragraph that it stands in. */
  #storyOf(group: Group, state: State): string {
    const marker = this.#marker;
    this.#marker = '';
    const html = Story.htmlOf((story) =>
      this.#writeContents(group, story, { ...state, isHidden: false, paragraph: {} }),
    );
    this.#marker = marker;
    return html;
  }

  #writeGroup(group: Group, story: Story, state: State): void {
    const { word, isOptional } = destinationOf(group);
    if (UNSEEN.test(word) || (isOptional && !KNOWN.test(word))) return;
    if (NOTE.test(word)) story.note(this.#storyOf(group, state));
    else if (MARGIN.test(word)) this.#margins.add(this.#storyOf(group, state));
    else if (word === 'listtext' || word === 'pntext') this.#marker = this.#textOf(group, state);
    else {
      if (word === 'field') story.beginField();
      if (word === 'fldrslt') story.beginFieldResult();
      this.#writeContents(word === 'upr' ? groupsIn(group, 'ud') : group, story, state);
      if (word === 'field') story.endField();
    }
  }

  #writeContents(group: Group, story: Story, outer: State): void {
    const state = { ...outer };
    for (const node of group) {
      if (Array.isArray(node)) this.#writeGroup(node, story, state);
      else if (typeof node === 'string') {
        writeText(this.#decode(node, (state.isWide ? state.wideFont : undefined) ?? state.font), story, state);
      } else this.#obey(node, story, state);
    }
  }

  #obey({ word, value }: Control, story: Story, state: State): void {
    const restyle = (style: ParagraphStyle | undefined) => {
      state.paragraph = { ...state.paragraph, ...style };
    };
    if (word === 'u') writeText(String.fromCharCode(value ?? 0), story, state);
    else if (CHARACTERS.has(word)) writeText(CHARACTERS.get(word) ?? '', story, state);
    else if (word === 'line' || word === 'page' || word === 'column') story.lineBreak();
    else if (word === 'cell') story.endCell(this.#takeStyle(state));
    else if (word === 'row') story.endRow();
    else if (PARAGRAPH_END.test(word)) story.endParagraph(this.#takeStyle(state));
    else if (word === 'pard') state.paragraph = {};
    else if (word === 's') restyle(this.#styles.get(value ?? 0));
    else if (word === 'outlinelevel') restyle(headingAt(value));
    else if (word === 'ilvl') restyle({ listLevel: Math.max(0, value ?? 0) });
    else if (word === 'intbl') restyle({ isInTable: true });
    else if (word === 'plain')
      Object.assign(state, { font: this.#initial.font, isWide: false, isHidden: false, isDeleted: false });
    else if (word === 'v') state.isHidden = value !== 0;
    else if (word === 'deleted') state.isDeleted = value !== 0;
    else if (word === 'dbch' || word === 'loch' || word === 'hich') state.isWide = word === 'dbch';
    else if (word === 'af' && state.isWide) state.wideFont = value;
    else if (word === 'f') Object.assign(state, { font: value, wideFont: undefined });
  }

  #takeStyle({ paragraph }: State): ParagraphStyle {
    const marker = this.#marker;
    this.#marker = '';
    return {
      ...paragraph,
      listLevel: marker ? (paragraph.listLevel ?? 0) : undefined,
      isNumbered: /\d|.[.)]/.test(marker),
    };
  }
}

function writeText(text: string, story: Story, { isHidden, isDeleted }: State): void {
  if (!isHidden && !isDeleted) story.text(text);
}

export function readRtf(bytes: Buffer): Content {
  return new RtfReader(parseRtf(bytes)).read();
}
