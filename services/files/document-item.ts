import { UsageError } from '../../shared/errors/errors.ts';
import { nextVersion } from '../../shared/messages/version.ts';
import { toDocumentInput } from './document-input.ts';
import type { ImportItem, ImportOptions } from './import-types.ts';

export function documentItem(value: unknown, options: ImportOptions, place: () => string): ImportItem {
  const { idPrefix = '', lang, baseUrl } = options;
  try {
    const document = toDocumentInput(value);
    if (baseUrl && document.url && !URL.canParse(document.url)) {
      const url = URL.parse(document.url, baseUrl)?.href ?? document.url;
      if (document.id === document.url) document.id = url;
      document.url = url;
    }
    document.id = idPrefix + document.id;
    if (lang && (document.lang ?? 'und') === 'und') document.lang = lang;
    return { record: { kind: 'document', version: nextVersion(), document } };
  } catch (error) {
    if (error instanceof UsageError) return { problem: { place: place(), reason: error.message } };
    throw error;
  }
}
