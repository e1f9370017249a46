// A light stemmer: it cuts the endings of cases, numbers and persons. Those on npm leave miasto and miasta apart.

const MIN_STEM = 3;
/** The longest that leaves a stem wins. */
const ENDINGS =
  `owaniami owaniach owaniem owania owaniu owanie owaliśmy owałem owałam owali owały owała owało ował ować ujemy ujecie
  ujesz ujący ująca ujące ują uję uje aliśmy ałem ałam ajcie acie ając ają amy asz ali ały ała ało ał ać ić yć eć ili iły iła ił
  iego iemu ego emu ich ych imi ymi iej ej ym im owie owi ów iami ami iach ach iom om iem em ia ie iu ii ią ię a ą e ę i o u y`
    .split(/\s+/)
    .sort((a, b) => b.length - a.length);

export function stemPolish(word: string): string {
  const ending = ENDINGS.find((one) => word.endsWith(one) && word.length - one.length >= MIN_STEM) ?? '';
  const stem = word.slice(0, word.length - ending.length);
  // The stem's last sound changes with the ending: książek and książce beside książki.
  if (ending === '' && word.length > MIN_STEM + 1) return stem.replace(/i?e([kc])$/, '$1');
  return ending === 'e' && /[aeoyżt]c$/.test(stem) ? `${stem.slice(0, -1)}k` : stem;
}
