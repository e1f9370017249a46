import { createChineseSegmenter } from '../../../shared/analysis/jieba.ts';

export interface KeywordOptions {
  /** Lines of a jieba dictionary: a word, then maybe a frequency and a tag. */
  userDictionary?: readonly string[];
  /** Words that are not counted. */
  drop?: readonly string[];
  /** Words that are counted as another. */
  replace?: Readonly<Record<string, string>>;
}

/** `c++`, `3.5`, `read_csv` and `don't` are one word each. */
const WORD = /[a-z](?:\+\+|#)(?![a-z\d])|(?:[\p{L}\p{N}\p{M}_]|(?<=\d)\.(?=\d)|(?<=[a-z])'(?=[a-z]))+/gu;
const HAN = /\p{sc=Han}/u;
const OTHER_UNSPACED = /[\p{sc=Hiragana}\p{sc=Katakana}\p{sc=Thai}\p{sc=Lao}\p{sc=Khmer}\p{sc=Myanmar}]/u;
/** jieba would cut the words of other alphabets into letters. */
const JIEBA_OR_OTHER = /[\p{sc=Han}\w.+#]+|[^\p{sc=Han}\w.+#]+/gu;

/** Keywords are words as people typed them, in lower case and not stemmed. Chinese is cut by jieba's search mode. */
export function createKeywordTokenizer(options: KeywordOptions): (query: string) => string[] {
  const segmentChinese = createChineseSegmenter(options.userDictionary?.map(normalize));
  const dropped = new Set(options.drop?.map(normalize));
  const replacements = new Map(
    Object.entries(options.replace ?? {}).map(([from, to]) => [normalize(from), normalize(to)]),
  );
  let segmenter: Intl.Segmenter | undefined;

  function cut(run: string): string | string[] {
    if (OTHER_UNSPACED.test(run)) {
      segmenter ??= new Intl.Segmenter('und', { granularity: 'word' });
      return [...segmenter.segment(run)].filter((part) => part.isWordLike).map((part) => part.segment);
    }
    if (!HAN.test(run)) return run;
    return (run.match(JIEBA_OR_OTHER) ?? []).flatMap((part) =>
      HAN.test(part) ? segmentChinese(part, 'search').map(({ word }) => word) : part,
    );
  }

  return (query) =>
    (normalize(query).match(WORD) ?? [])
      .flatMap(cut)
      .filter((word) => !dropped.has(word))
      .map((word) => replacements.get(word) ?? word)
      .filter((word) => word !== '' && !dropped.has(word));
}

function normalize(text: string): string {
  return text.trim().normalize('NFKC').toLowerCase();
}
