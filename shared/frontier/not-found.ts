// The words of "not found" pages that are sent with the status 200.

const NOT_FOUND = [
  "(?:was |is |could |can ?)?(?:not|n[’']t) (?:be )?found|does(?: not|n[’']t) exist|no longer (?:exists|available)",
  "(?:wurde |konnte )?nicht gefunden(?: werden)?|existiert nicht|introuvable|non trouvée?|n[’']existe (?:pas|plus)",
  'no encontrad[ao]|não encontrad[ao]|no existe|non trovat[ao]|niet gevonden|hittades inte|ikke fundet|ikke funnet',
  'ei löytynyt|nie znaleziono(?: strony)?|nie została znaleziona|nenalezena|nem található|bulunamadı|tidak ditemukan',
  'не найден[ао]?|не существует|не знайден[ао]|غير موجودة?|לא נמצא|不存在|未找到|没有?找到|找不到(?:页面|网页|頁面|網頁)?',
  'が?見つかりません(?:でした)?|[를을]? ?찾을 수 없습니다',
].join('|');
const SUBJECT = [
  '(?:(?:the|this|that) )?(?:requested )?(?:page|article|product|post|item|document|content|file|url|resource)|nothing',
  '(?:die |diese )?seite|(?:la |cette )?page|p[aá]gina|sidan?|side|sivua|strona|stránka|az oldal|sayfa|halaman',
  'страница|товар|ничего|сторінк[ау]|الصفحة|הדף|(?:该|此)?(?:页面|网页|頁面|網頁)|(?:お探しの)?ページは?|페이지',
].join('|');
const CODE = '(?:(?:error|erreur|fehler|ошибка|http) ?)?404(?: ?(?:error|错误))?';
const NOTICE = new RegExp(
  `^(?:(?:oops|sorry)\\P{L}*)?(?:${CODE}|(?:${CODE}\\P{L}*)?(?:(?:${SUBJECT}) ?)?(?:${NOT_FOUND})(?:\\P{L}*${CODE})?|nothing found)[.!。)]*$`,
  'iu',
);
const MENTION = new RegExp(`${NOT_FOUND}|\\b404\\b`, 'iu');
const APOLOGY = /\b(?:w?h?oops|sorry|error|missing|erreur|fehler)\b|ошибка|извините|抱歉/iu;

/** Whether a title or heading is such a notice and nothing else, but for the site's name. */
export function saysNotFound(title: string): boolean {
  const parts = title.split(/\s+[|–—·•»:-]+\s+|[|_]/).map((part) => part.trim());
  const notices = parts.filter((part) => NOTICE.test(part));
  // "404" alone may be an issue's or a room's number.
  return notices.some((part) => part !== '404') && parts.length - notices.length <= 1;
}

export function mentionsNotFound(text: string): boolean {
  return MENTION.test(text);
}

export function mentionsError(text: string): boolean {
  return MENTION.test(text) || APOLOGY.test(text);
}
