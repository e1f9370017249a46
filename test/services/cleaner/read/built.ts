// The readers as they are built, since the threads of PDF and office files load compiled files.
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { DIST } from '../../../support/dist.ts';

const load = (name: string) => import(pathToFileURL(join(DIST, 'services/cleaner/read', name)).href);

const reader: typeof import('../../../../services/cleaner/read/read-page.ts') = await load('read-page.js');
export const { UnreadableError } = reader;
export const { readPdf }: typeof import('../../../../services/cleaner/read/pdf.ts') = await load('pdf.js');

export const read = (body: string | Uint8Array, contentType?: string, url: string | null = null) =>
  reader.readPage({ body: Buffer.from(body), contentType, url }, []);
