import { createHash } from 'node:crypto';
import { readdir, readFile } from 'node:fs/promises';
import { extname, join } from 'node:path';
import { gzipSync } from 'node:zlib';
import type { WebApp } from '../../../shared/web/web-app.ts';

const FOLDER = join(import.meta.dirname, '../assets');
const TYPES = new Map([
  ['.js', 'text/javascript; charset=utf-8'],
  ['.css', 'text/css; charset=utf-8'],
]);

export interface Asset {
  path: string;
  type: string;
  content: Buffer;
}

/** The scripts and style sheets of the search page and the dialog. */
export async function readAssets(): Promise<Asset[]> {
  const assets: Asset[] = [];
  for (const name of await readdir(FOLDER)) {
    const type = TYPES.get(extname(name));
    if (type) assets.push({ path: `/assets/${name}`, type, content: await readFile(join(FOLDER, name)) });
  }
  return assets;
}

/** Other sites load these, so they go gzipped and any origin may read them: a module does not load otherwise. */
export function assetRoute(app: WebApp, { path, type, content }: Asset): void {
  const gzipped = gzipSync(content, { level: 9 });
  const etag = `W/"${createHash('sha256').update(content).digest('base64url').slice(0, 16)}"`;
  const headers = {
    etag,
    vary: 'accept-encoding',
    'cache-control': 'public, no-cache',
    'access-control-allow-origin': '*',
    'cross-origin-resource-policy': 'cross-origin',
    // A logo in SVG can hold scripts.
    'content-security-policy': 'sandbox',
  };
  app.get(path, (request, reply) => {
    reply.headers(headers);
    if (request.headers['if-none-match']?.includes(etag)) return reply.code(304).send();
    const takesGzip = /\bgzip\b(?!\s*;\s*q=0(?:\.0*)?\s*(?:,|$))/i.test(request.headers['accept-encoding'] ?? '');
    if (takesGzip) reply.header('content-encoding', 'gzip');
    return reply.type(type).send(takesGzip ? gzipped : content);
  });
}
