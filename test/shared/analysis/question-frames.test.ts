import { expect, test } from 'vitest';
import { isCommonWord } from '../../../shared/analysis/languages/common-words.ts';
import { standard } from './matching.ts';

function wordsOf(query: string, langs: string, role: 'common' | 'framing') {
  const words = standard.queryWords(query, langs.split(' ')).filter((word) => !word[role]);
  return words.map(({ start, end }) => query.slice(start, end)).join(' ');
}

test.each([
  ['en', 'How do I use window functions?', 'window functions'],
  ['en', 'where can I read about the rules of locks', 'rules of locks'],
  ['en', "what's a tablespace used for", 'tablespace'],
  ['en', 'how does vacuum work', 'vacuum'],
  ['en', 'how do I read a file', 'read a file'],
  ['en', 'what is read committed', 'read committed'],
  ['en', 'what is find', 'find'],
  ['en', 'what is it', 'what is it'],
  ['en', 'using indexes at work', 'using indexes at work'],
  ['en', 'comment on table', 'comment on table'],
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
])('in an index in %s, the subject of "%s" is "%s"', (langs, query, subject) => {
  expect(wordsOf(query, langs, 'framing')).toBe(subject);
});

test.each([
  ['de en', 'man pages of the shell', 'man pages shell'],
  ['de en', 'man pages', 'man pages'],
  ['de en', 'die Rechte der Gruppe', 'Rechte Gruppe'],
  ['de', 'Regeln für Häfen'.normalize('NFD'), 'Regeln Häfen'.normalize('NFD')],
  ['en', 'wie benutze ich den Cache mit Proxy', 'Cache Proxy'],
])('in an index in %s, "%s" without its function words is "%s"', (langs, query, rest) => {
  expect(wordsOf(query, langs, 'common')).toBe(rest);
});

test('everyday words are told from typos', () => {
  const common = (lang: string, words: string) => words.split(' ').filter((word) => isCommonWord(word, [lang]));
  expect(common('en', 'Does doez house huose')).toEqual(['Does', 'house']);
  expect(common('de-AT', 'Brücke brucke brükce')).toEqual(['Brücke', 'brucke']);
  expect(common('ru', 'книга кнгиа')).toEqual(['книга']);
});
