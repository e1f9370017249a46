// The names that a page of an API's reference defines. Generators differ, but all put a name in its heading or anchor.

import type { Section } from '../../../../shared/messages/document.ts';
import { DEFINITION_LEVEL } from '../../../../shared/messages/sections.ts';

const NAME = String.raw`[A-Za-z_$][\w$]*(?:(?:::|\.)[A-Za-z_$][\w$]*)*`;
const KINDS = `(?:Enum |Record |Annotation )?(?:Class|Interface)|Struct|Enum|Trait|Union|Module|Namespace|Package|Crate|Function|Macro|Constant|Type Alias|Type|Protocol|Primitive Type|Keyword`;
const GENERICS = '(?: ?<.*>)?';
/** As in "Struct std::vec::Vec", "Class ArrayList<E>" and "Lib: Context Class Reference". */
const SUBJECT = [
  new RegExp(`^(?:${KINDS}):? (${NAME})${GENERICS}$`),
  new RegExp(`(?:^|: )(${NAME})${GENERICS} (?:${KINDS})(?: Template)? Reference$`),
];
const DOTTED = /^\w+(?:\.\w+)+$/;
/** "Uses of List in java.util" mentions a name, and does not define it. */
const PROSE = /^(?:\p{L}+ ){2}\S+ \p{L}+ /u;
/** An anchor such as `method.push` says what kind of member it is, and not whose. */
const KIND_OF_MEMBER =
  /^(?:method|tymethod|structfield|variant|associatedconstant|associatedtype|property|field)\.(\w+)(?:-\d+)?$/;
/** A heading that is a member's name and nothing else. One capitalised word is taken for prose. */
const MEMBER = /^(?![A-Z][a-z]+$)(~?[A-Za-z_$][\w$]*)(?:\(.*)?$/;
const LEADING_NAME = new RegExp(`^(?:-{1,2}[\\w-]+|${NAME}(?:-\\w+)*)`);

/** What a heading or a term defines, as far as it tells by itself. */
export function definedName({ title, anchor, level }: Section, leadingCode: string): string | undefined {
  if (anchor && DOTTED.test(anchor) && !KIND_OF_MEMBER.test(anchor)) {
    const own = anchor.slice(anchor.lastIndexOf('.') + 1);
    const isProse = level < DEFINITION_LEVEL && PROSE.test(title);
    if (/^\D/.test(own) && title.includes(own) && !isProse) return anchor;
  }
  if (level < DEFINITION_LEVEL) return undefined;
  const name = LEADING_NAME.exec(leadingCode || title)?.[0];
  if (!name || !anchor) return undefined;
  // Code with more words in it is a command or a phrase, which counts as a heading.
  if (leadingCode) return /^ \w/.test(leadingCode.slice(name.length)) ? undefined : name;
  const isInAnchor = anchor.toLowerCase().endsWith(`-${name.toLowerCase()}`) && !anchor.startsWith('term-');
  return isInAnchor && (title === name || !/^ [a-z]/i.test(title.slice(name.length))) ? name : undefined;
}

/** On a page about one class or module, names it in the main heading, and each member after it: `Vec.push`. */
export function withMemberNames(sections: Section[], pageTitle: string): Section[] {
  const main = sections.find(({ level }) => level === 1);
  const [inHeading, inTitle] = [main?.title ?? '', pageTitle].map((text) =>
    SUBJECT.map((pattern) => pattern.exec(text.slice(0, 300))?.[1]).find(Boolean),
  );
  const subject = inHeading ?? inTitle;
  if (!subject) return sections;
  const all = sections.map((section): Section => {
    const { title, anchor, name } = section;
    if (section === main && inHeading) return { ...section, name: subject };
    const member = anchor && !name && (KIND_OF_MEMBER.exec(anchor) ?? MEMBER.exec(title))?.[1];
    return member ? { ...section, name: `${subject}.${member}` } : section;
  });
  return inHeading ? all : [{ offset: 0, title: '', anchor: null, level: 1, name: subject }, ...all];
}
