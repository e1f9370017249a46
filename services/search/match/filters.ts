import type { Column } from '../../../shared/index-format/reader-types.ts';
import type { JsonValue } from '../../../shared/messages/document.ts';
import type { IndexView } from '../index-view.ts';
import type { FilterNode } from '../query/parse.ts';
import type { DocSet } from './doc-set.ts';
import { equalsTest, type Test, valuesOf, valueTest } from './filter-values.ts';

const COLUMNS = ['site', 'lang', 'type', 'date', 'url'] as const;
const FILTER_NAMES = new Set(['site', 'lang', 'type', 'filetype', 'date', 'after', 'before']);
/** Reaches an imported field whose own name is taken, as in `fields.type:book`. */
const FIELD_PREFIX = 'fields.';

export function isFilterName(view: IndexView, name: string): boolean {
  return FILTER_NAMES.has(name.toLowerCase()) || view.fieldNames.has(fieldName(view, name));
}

/** A column of each segment: a built-in one, or an imported field. */
export function loadColumns(view: IndexView, name: string): Promise<Column<JsonValue | undefined>[]> {
  const builtIn = COLUMNS.find((column) => column === name);
  return Promise.all(
    view.snapshot.segments.map((segment) =>
      builtIn ? segment.column(builtIn) : segment.fieldColumn(fieldName(view, name)),
    ),
  );
}

/** The documents that pass a filter of the query. The set is shared: do not change it. */
export function filterDocs(view: IndexView, { name, value, quoted }: FilterNode): DocSet | Promise<DocSet> {
  return view.cached(`filter ${JSON.stringify([name, value, quoted])}`, () => {
    const test = quoted ? equalsTest(value) : valueTest(value);
    switch (name.toLowerCase()) {
      case 'site':
        return siteDocs(view, value);
      case 'lang':
        return docsWhere(view, 'lang', valueTest(value.split(/[-_]/)[0]));
      case 'type':
      case 'filetype':
        return typeDocs(view, name, test);
      case 'date':
        return docsWhere(view, 'date', test);
      case 'after':
        return docsWhere(view, 'date', valueTest(`>=${value}`));
      case 'before':
        return docsWhere(view, 'date', valueTest(`<${value}`));
      default:
        return docsWhere(view, FIELD_PREFIX + fieldName(view, name), test);
    }
  });
}

/** The documents that have one of these values, as a facet gives them. The set is shared: do not change it. */
export function facetDocs(view: IndexView, name: string, values: readonly string[]): DocSet | Promise<DocSet> {
  const wanted = new Set(values);
  return view.cached(`facet ${JSON.stringify([name, values])}`, () => docsWhere(view, name, (one) => wanted.has(one)));
}

function fieldName(view: IndexView, name: string): string {
  return name.startsWith(FIELD_PREFIX) && !view.fieldNames.has(name) ? name.slice(FIELD_PREFIX.length) : name;
}

async function docsWhere(view: IndexView, name: string, test: Test): Promise<DocSet> {
  const columns = await loadColumns(view, name);
  const passes = columns.map(({ values }) => values.map((value) => valuesOf(value).some(test)));
  return view.select((ord, doc) => passes[ord][columns[ord].codes[doc]]);
}

/** Imported records often have a `type` of their own. */
async function typeDocs(view: IndexView, name: string, test: Test): Promise<DocSet> {
  const docs = await docsWhere(view, 'type', test);
  return view.fieldNames.has(name) ? docs.addAll(await docsWhere(view, FIELD_PREFIX + name, test)) : docs;
}

/** A host stands for its subdomains too, and for every port unless it names one. A path narrows it further. */
async function siteDocs(view: IndexView, value: string): Promise<DocSet> {
  const written = value.replace(/^\*?\./, '');
  const address = /^https?:\/\//i.test(written) ? written : `http://${written}`;
  if (!URL.canParse(address)) return view.emptySet();
  const { host, port, pathname } = new URL(address);
  const docs = await docsWhere(view, 'site', (site) =>
    `.${port ? site : site.replace(/:\d+$/, '')}`.endsWith(`.${host}`),
  );
  if (pathname === '/') return docs;
  const isBelow = (url: string): boolean => url.startsWith(pathname, url.indexOf('/', url.indexOf('//') + 2));
  return docs.keepOnly(await docsWhere(view, 'url', isBelow));
}
