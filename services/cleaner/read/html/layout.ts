import type { TextWriter } from './text-writer.ts';

/** What an element says that it is, by its tag, role or data attributes. */
export type Role =
  'none' | 'navigation' | 'banner' | 'contentinfo' | 'main' | 'article' | 'section' | 'aside' | 'selected';

/** An element that stands on lines of its own. Containers are listed in the order of their start tags. */
export class Container {
  readonly parent: Container | undefined;
  readonly tag: number;
  readonly index: number;
  /** The index after its last descendant. */
  endIndex = 0;
  /** It holds the blocks from `firstBlock` up to `endBlock`. */
  readonly firstBlock: number;
  endBlock = 0;
  role: Role = 'none';
  /** It, or a container around it, is not shown at first. */
  hidden = false;
  hasEndTag = false;
  /** Inside an article, section or the like, where a header or footer is not the page's. */
  inSection = false;
  /** What its class and id suggest: bits from hints.ts. */
  hints = 0;
  /** The same for containers with the same classes; 0 for none. */
  classHash = 0;
  /** The fragment that leads here, for headings and defined terms. */
  anchor: string | undefined = undefined;
  /** For a heading: it starts with a link to another page. */
  leadsAway = false;

  constructor(parent: Container | undefined, tag: number, index: number, firstBlock: number) {
    this.parent = parent;
    this.tag = tag;
    this.index = index;
    this.firstBlock = firstBlock;
  }
}

export type TextClass = 'main' | 'other' | 'boilerplate';

/** A run of whole lines directly inside one container. Sizes and positions count bytes of the layout's text. */
export interface Block {
  container: Container;
  start: number;
  /** After its last line break. */
  end: number;
  linkBytes: number;
  codeBytes: number;
  /** How much of its start is code that is no link. */
  leadingCodeBytes: number;
  class: TextClass;
}

/** Text that is not part of any line: alternative text, ruby, options, hidden spans. */
export interface OutOfFlowRun {
  container: Container;
  start: number;
  end: number;
}

/** A page as a flat list of blocks, and the containers around them. The first container is the page itself. */
export interface Layout {
  containers: Container[];
  blocks: Block[];
  text: TextWriter;
  outOfFlow: OutOfFlowRun[];
  outOfFlowText: TextWriter;
}
