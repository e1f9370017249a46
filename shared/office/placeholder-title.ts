const WORDS = [
  'untitled|unknown|unbenannt|sans titre|no title|title|document|layout|print|presentation',
  'slide|folie|diapositive|слайд|幻灯片',
  'powerpoint[ -](?:pr[eä]sentation|演示文稿|簡報|プレゼンテーション)|(?:présentation|презентация|presentación de) powerpoint',
];
const PLACEHOLDER = new RegExp(`^(?:${WORDS.join('|')})(?: document)?[\\s_-]*\\d*$`, 'i');
const FILE_NAME = /^microsoft \w+ - |\.(?:docx?|pdf|dvi|tex|indd|qxd|odt|pptx?|xlsx?|rtf)$/i;

/** Whether a file's title is what programs put in when the author gave none. */
export function isPlaceholderTitle(title: string): boolean {
  return PLACEHOLDER.test(title) || FILE_NAME.test(title);
}
