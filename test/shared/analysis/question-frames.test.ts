import { expect, test } from 'vitest';
import { isCommonWord } from '../../../shared/analysis/languages/common-words.ts';
import { standard } from './matching.ts';

function wordsOf(query: string, langs: string) {
  const words = standard.queryWords(query, langs.split(' ')).filter((word) => !word.common);
  return words.map(({ start, end }) => query.slice(start, end)).join(' ');
}

test.each([
  ['en', 'How do I use window functions?', 'window functions'],
  ['en', 'where can I read about the rules of locks', 'rules locks'],
  ['en', "what's a tablespace used for", 'tablespace'],
  ['en', 'how does vacuum work', 'vacuum'],
  ['en', 'how do I read a file', 'read file'],
  ['en', 'what is read committed', 'read committed'],
  ['en', 'what is find', 'find'],
  ['en', 'what is it', ''],
  ['en', 'using indexes at work', 'using indexes work'],
  ['en', 'comment on table', 'comment table'],
  ['en fr', 'comment syntax', 'comment syntax'],
  ['en', 'cum dividend', 'cum dividend'],
  ['en', 'как настроить vacuum', 'vacuum'],
  ['en', 'comment faire pour sauvegarder', 'sauvegarder'],
  ['de en', 'wie kann ich virtuelle Hosts einrichten', 'virtuelle Hosts'],
  ['de', 'how do I use Zertifikate', 'Zertifikate'],
  ['fr', "qu'est-ce qu'un paquet", 'paquet'],
  ['es', '¿Cómo se usa el proxy?', 'proxy'],
  ['pl', 'co to jest pakiet', 'pakiet'],
  ['uk', 'що таке пакунок', 'пакунок'],
  ['tr', 'sanal konak nasıl kullanılır', 'sanal konak'],
  ['zh', '怎么使用索引', '索引'],
  ['en', '如何配置 nginx', 'nginx'],
  ['ja', 'キャッシュの使い方', 'キャッシュ'],
  ['ko', '캐시 어떻게 사용하나요', '캐시'],
  ['ar', 'ما هو الخادم', 'الخادم'],
  ['hi', 'सर्वर क्या है', 'सर्वर'],
  ['en', "why can't I connect", 'connect'],
  ['de en', 'man pages of the shell', 'man pages shell'],
  ['de en', 'man pages', 'man pages'],
  ['de en', 'die Rechte der Gruppe', 'Rechte Gruppe'],
  ['de', 'Regeln für Häfen'.normalize('NFD'), 'Regeln Häfen'.normalize('NFD')],
  ['en', 'wie benutze ich den Cache mit Proxy', 'Cache Proxy'],
])('in an index in %s, the subject of "%s" is "%s"', (langs, query, subject) => {
  expect(wordsOf(query, langs)).toBe(subject);
});

test('everyday words are told from typos', () => {
  const common = (lang: string, words: string) => words.split(' ').filter((word) => isCommonWord(word, [lang]));
  expect(common('en', 'Does doez house huose')).toEqual(['Does', 'house']);
  expect(common('de-AT', 'Brücke brucke brükce')).toEqual(['Brücke', 'brucke']);
  expect(common('ru', 'книга кнгиа')).toEqual(['книга']);
});
