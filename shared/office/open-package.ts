import { Archive } from './archive.ts';
import type { OfficeType } from './formats.ts';
import { DAMAGED, NEEDS_PASSWORD, OfficeError } from './office-error.ts';
import { relationshipsOf } from './relationships.ts';
import { elementsOf } from './xml.ts';

export type PackageType = Exclude<OfficeType, 'doc' | 'rtf'>;

/** An office file that is a ZIP archive. */
export interface Package {
  type: PackageType;
  archive: Archive;
  /** The part where reading starts. */
  mainPath: string;
}

const MEDIA_TYPES: [PackageType, RegExp][] = [
  ['docx', /(?:wordprocessingml|ms-word)\..*\+xml$/],
  ['xlsx', /(?:spreadsheetml|ms-excel)\..*\+xml$/],
  ['pptx', /(?:presentationml|ms-powerpoint)\..*\+xml$/],
  ['odt', /opendocument\.text/],
  ['ods', /opendocument\.spreadsheet/],
  ['odp', /opendocument\.presentation/],
];
const MAX_TYPE_LENGTH = 100;
const ODF_CONTENT = 'content.xml';

/** The media type that the file gives itself, and its main part. */
async function describe(archive: Archive): Promise<{ mediaType?: string; mainPath: string }> {
  const [mainPath] = (await relationshipsOf(archive)).ofType('officeDocument');
  if (mainPath) {
    const types = [...elementsOf(await archive.readRequired('[Content_Types].xml'), 'Override', 'Default')];
    const own =
      types.find(({ attributes }) => attributes.PartName?.toLowerCase() === `/${mainPath.toLowerCase()}`) ??
      types.find(({ attributes }) => mainPath.endsWith(`.${attributes.Extension}`));
    return { mediaType: own?.attributes.ContentType, mainPath };
  }
  const entries = [...elementsOf(await archive.read('META-INF/manifest.xml'), 'file-entry')];
  if (entries.some(({ children }) => children.some((node) => typeof node !== 'string'))) {
    // All that an entry can hold is the data for decrypting it.
    throw new OfficeError(NEEDS_PASSWORD);
  }
  const entryOf = (path: string) => entries.find(({ attributes }) => attributes['full-path'] === path);
  // A template may have only styles, so the content is missing only if it is listed.
  if (entryOf(ODF_CONTENT) && !archive.has(ODF_CONTENT)) throw new OfficeError(DAMAGED);
  const stated = (await archive.read('mimetype'))?.toString('latin1', 0, MAX_TYPE_LENGTH).trim();
  return { mediaType: stated || entryOf('/')?.attributes['media-type'], mainPath: ODF_CONTENT };
}

/** Tells the format by the content alone. */
export async function openPackage(bytes: Buffer): Promise<Package> {
  const archive = await Archive.open(bytes);
  const [book] = elementsOf(await archive.read('META-INF/container.xml'), 'rootfile');
  if (book) return { type: 'epub', archive, mainPath: archive.resolve('', book.attributes['full-path'] ?? '') };
  const { mediaType = '', mainPath } = await describe(archive);
  const type = MEDIA_TYPES.find(([, pattern]) => pattern.test(mediaType))?.[0];
  if (type) return { type, archive, mainPath };
  throw new OfficeError(`unsupported type ${/^[\w.+/-]{1,100}$/.test(mediaType) ? mediaType : 'application/zip'}`);
}
