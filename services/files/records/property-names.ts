/**
 * The keys and headings that stand for a document's properties, the likeliest first: in English, German, French,
 * Spanish, Portuguese, Italian, Russian and Chinese. Properties choose in this order, so a description is the text
 * unless there is a better one.
 */
const NAMES = {
  id: `id uuid guid identifier handle sku slug artikelnummer artikelnr artnr identifiant référence réf identificador
    referencia código codice идентификатор ид артикул код 编号 编码 货号 标识`,
  url: 'url link permalink href uri webpage lien enlace ссылка 链接 网址',
  title: `title name headline heading subject question titel überschrift bezeichnung titre nom libellé désignation
    título nombre nome titolo заголовок название наименование имя тема 标题 名称 题目 品名
    product item produkt artikel produit producto товар 商品 产品`,
  html: 'html',
  text: `text body content contents bodyhtml contenthtml contenttext fulltext answer message inhalt texte contenu texto
    contenido conteúdo testo текст содержание 正文 内容 文本 longdescription description beschreibung descripción
    descrição descrizione описание 描述 详情 说明`,
  description: `description summary abstract excerpt shortdescription kurzbeschreibung beschreibung descriptioncourte
    résumé descripcióncorta descripción resumen краткоеописание описание 摘要 简介 描述`,
  otherText: 'otherText',
  date: `date published publishedat datepublished publisheddate publishdate publicationdate pubdate created createdat
    datecreated timestamp datum veröffentlicht datedepublication fecha fechadepublicación дата датапубликации 日期
    发布日期 发布时间 updated updatedat modified lastmodified`,
  lang: 'lang locale',
};
/** What the rows are, as in `product_id` or "Nom du produit". */
const SUBJECT =
  /^(?:product|item|article|post|page|document|doc|produkt|artikel|商品|产品|文章)|(?:(?:du|del|de)?(?:produit|producto|article|articulo)|товара|статьи)$/;
const AFTER_ALL_NAMES = 1000;

export type Property = keyof typeof NAMES;

export const PROPERTIES = Object.keys(NAMES) as Property[];

const RANKS = new Map(PROPERTIES.map((property) => [property, NAMES[property].split(/\s+/).map(plainName)]));

/** Without letter case, accents, spaces and punctuation. */
export function plainName(name: string): string {
  return name
    .normalize('NFKD')
    .toLowerCase()
    .replace(/[^\p{L}\p{N}]/gu, '');
}

export function isProperty(name: string): name is Property {
  return Object.hasOwn(NAMES, name);
}

/** Those of these keys that may stand for a property, the likeliest first. */
export function keysFor(property: Property, keys: string[]): string[] {
  const names = RANKS.get(property) ?? [];
  const rankOf = (key: string): number => {
    if (key === property) return -1;
    const plain = plainName(key);
    if (names.includes(plain)) return names.indexOf(plain);
    const rank = names.indexOf(plain.replace(SUBJECT, ''));
    return rank < 0 ? Number.POSITIVE_INFINITY : AFTER_ALL_NAMES + rank;
  };
  const ranked = keys.map((key) => ({ key, rank: rankOf(key) })).filter(({ rank }) => Number.isFinite(rank));
  return ranked.sort((a, b) => a.rank - b.rank).map(({ key }) => key);
}
