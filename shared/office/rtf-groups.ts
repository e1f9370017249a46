export interface Control {
  word: string;
  value: number | undefined;
}

/** What stands between two braces. Text is still bytes, a character for each, since its font decides its encoding. */
export type Group = (string | Control | Group)[];

export const isControl = (node: Group[number] | undefined): node is Control =>
  typeof node === 'object' && !Array.isArray(node);

/** The value of a control word of the group itself. */
export function valueIn(group: Group, word: string): number | undefined {
  return group.find((node): node is Control => isControl(node) && node.word === word)?.value;
}

/** What kind of group it is. An optional one, marked `\*`, is skipped by readers that do not know it. */
export function destinationOf([first, second]: Group): { word: string; isOptional: boolean } {
  const isOptional = isControl(first) && first.word === '*';
  const control = isOptional ? second : first;
  return { word: isControl(control) ? control.word : '', isOptional };
}

export function groupsIn(group: Group | undefined, word?: string): Group[] {
  return (group ?? []).filter(
    (node): node is Group => Array.isArray(node) && (!word || destinationOf(node).word === word),
  );
}

/** A file that is cut short gives what it has. The stand-in that follows each Unicode character is dropped. */
export function parseRtf(bytes: Buffer): Group {
  const source = bytes.toString('latin1');
  const token = /\\([a-zA-Z]+)(-?\d+)? ?|\\'([\da-fA-F]{2})|\\([\\{}])|\\(.)|[{}]|([^\\{}\r\n]+)/gs;
  token.lastIndex = source.indexOf('{') + 1;
  // Most of a file is the same few control words, so each is held once.
  const controls = new Map<string, Control>();
  const root: Group = [];
  const open = [{ group: root, standInLength: 1 }];
  let toDrop = 0;
  for (let match = token.exec(source); match && open.length > 0; match = token.exec(source)) {
    const [whole, word, digits, hex, escaped, symbol, plain] = match;
    const top = open[open.length - 1];
    const { group } = top;
    const text = hex ? String.fromCharCode(Number.parseInt(hex, 16)) : (escaped ?? plain);
    if (text) {
      const kept = text.slice(toDrop);
      toDrop -= text.length - kept.length;
      if (typeof group.at(-1) === 'string') group[group.length - 1] += kept;
      else if (kept) group.push(kept);
      continue;
    }
    toDrop = word === 'u' ? top.standInLength : 0;
    if (whole === '}') open.pop();
    else if (whole === '{') {
      const inner: Group = [];
      group.push(inner);
      open.push({ ...top, group: inner });
    } else if (word === 'bin') token.lastIndex += Math.max(0, Number(digits) || 0);
    else if (word === 'uc') top.standInLength = Math.max(0, Number(digits) || 0);
    else {
      const control = controls.get(whole) ?? { word: word ?? symbol, value: digits ? Number(digits) : undefined };
      controls.set(whole, control);
      group.push(control);
    }
  }
  return root;
}
