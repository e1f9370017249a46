# Prints, as JSON, 200 words sampled from a folder of HTML, each with the pages that have it outside boilerplate.
# It shares no code with crawldex: lxml parses, and a word is a run of letters between spaces or plain punctuation.
import json
import pathlib
import random
import re
import sys

import lxml.html

INLINE = set('a abbr acronym b big cite code em font i kbd mark q s samp small span strong sub sup tt u var wbr'.split())
UNSEEN = {'script', 'style', 'template', 'noscript', 'head', 'nav', 'svg'}
BOILERPLATE_ROLES = {'navigation', 'banner', 'contentinfo'}
SECTIONS = {'article', 'aside', 'main', 'section'}


def pieces(node, in_section):
    tag = node.tag if isinstance(node.tag, str) else None
    is_boilerplate = tag and (node.get('role') in BOILERPLATE_ROLES or (tag in ('header', 'footer') and not in_section))
    gap = '' if tag is None or tag in INLINE else ' '
    yield gap
    if tag and tag not in UNSEEN and not is_boilerplate:
        yield node.text or ''
        for child in node:
            yield from pieces(child, in_section or tag in SECTIONS)
    yield gap + (node.tail or '')


root = pathlib.Path(sys.argv[1])
pages_of = {}
for path in sorted(root.rglob('*.html')):
    text = ''.join(pieces(lxml.html.parse(str(path)).getroot(), False)).lower()
    for word in set(re.findall(r'(?<![^\s(",;])[a-z]{3,30}(?![^\s),;:."])', text)):
        pages_of.setdefault(word, []).append(str(path.relative_to(root)))

# Half from the vocabulary, which is mostly rare words, and half by frequency.
chance = random.Random(1)
words = sorted(pages_of)
sample = set(chance.sample(words, 100))
weights = [len(pages_of[word]) for word in words]
while len(sample) < 200:
    sample.add(chance.choices(words, weights)[0])
json.dump({word: pages_of[word] for word in sorted(sample)}, sys.stdout)
