import type { ComponentFactory, Token, TokenFilter, TokenStream } from './component.ts';

const MAX_SHINGLE_SIZE = 100;

type Slot = Omit<Token, 'increment'> & { isFiller?: true };

export const SHINGLE: ComponentFactory<TokenFilter> = {
  parameters: [
    'minShingleSize',
    'maxShingleSize',
    'outputUnigrams',
    'outputUnigramsIfNoShingles',
    'tokenSeparator',
    'fillerToken',
  ],
  create(parameters) {
    const least = parameters.integer('minShingleSize', 2, MAX_SHINGLE_SIZE, 2);
    const most = parameters.integer('maxShingleSize', least, MAX_SHINGLE_SIZE, 2);
    const outputUnigrams = parameters.flag('outputUnigrams', true);
    const unigramsIfNoShingles = parameters.flag('outputUnigramsIfNoShingles', false);
    const separator = parameters.string('tokenSeparator', ' ');
    const filler = parameters.string('fillerToken', '_');
    return (stream) => {
      const slots = slotsOf(stream, filler, most - 1);
      const unigrams = outputUnigrams || (unigramsIfNoShingles && slots.length < least);
      const optional = stream.forQuery && unigrams;
      stream.finalIncrement = 0;
      stream.tokens = slots.flatMap((first, index) => {
        const here: Token[] = unigrams && !first.isFiller ? [{ ...first, increment: 1 }] : [];
        for (let size = least; size <= most && index + size <= slots.length; size++) {
          const members = slots.slice(index, index + size);
          if (members.every((slot) => slot.isFiller)) continue;
          const text = members.map((slot) => slot.text).join(separator);
          const { end } = members.at(-1) ?? first;
          here.push({ text, start: first.start, end, increment: here.length > 0 ? 0 : 1, optional });
        }
        return here;
      });
    };
  },
};

/** The tokens, with fillers where positions are empty. */
function slotsOf({ tokens, finalIncrement, textLength }: TokenStream, text: string, maxFillers: number): Slot[] {
  const fillers = (count: number, offset: number): Slot[] =>
    Array.from({ length: Math.min(count, maxFillers) }, () => ({ text, start: offset, end: offset, isFiller: true }));
  return tokens
    .flatMap((token) => [...fillers(token.increment - 1, token.start), token])
    .concat(fillers(finalIncrement, textLength));
}
