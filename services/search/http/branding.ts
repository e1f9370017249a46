import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import type { Config } from '../../../shared/config/config.ts';
import { messageOf, UsageError } from '../../../shared/errors/errors.ts';
import { webUrl } from '../../../shared/web/html.ts';
import { type Accent, accentOf } from './accent.ts';
import type { Asset } from './assets.ts';

export const THEME_PATH = '/assets/theme.css';
const LOGO_PATH = '/assets/logo';
const IMAGE_TYPES = new Map([
  ['.svg', 'image/svg+xml'],
  ['.png', 'image/png'],
  ['.jpg', 'image/jpeg'],
  ['.jpeg', 'image/jpeg'],
  ['.webp', 'image/webp'],
  ['.avif', 'image/avif'],
  ['.gif', 'image/gif'],
  ['.ico', 'image/x-icon'],
]);

export type BrandSettings = Pick<Config['server'], 'name' | 'logo' | 'color' | 'placeholder'>;

/** What the owner has made of the search's look. */
export interface Branding {
  name: string;
  /** A path or a URL. An owner's name gets no logo but the owner's. */
  logo: string | undefined;
  placeholder: string | undefined;
  accent: Accent | undefined;
  /** The logo and the style sheet that the settings call for. */
  assets: Asset[];
}

export async function loadBranding({ name, logo, color, placeholder }: BrandSettings): Promise<Branding> {
  const accent = color ? accentOf(color) : undefined;
  const assets = accent ? [themeOf(accent)] : [];
  let source = name ? undefined : '/assets/icon.svg';
  if (logo) source = webUrl(logo) ?? LOGO_PATH;
  if (logo && source === LOGO_PATH) assets.push(await readLogo(logo));
  return { name: name ?? 'crawldex', logo: source, placeholder, accent, assets };
}

async function readLogo(file: string): Promise<Asset> {
  const type = IMAGE_TYPES.get(extname(file).toLowerCase());
  if (!type) {
    const endings = [...IMAGE_TYPES.keys()].join(', ');
    throw new UsageError(`server.logo: ${file} must be an http(s) URL, or a file whose name ends in one of ${endings}`);
  }
  try {
    return { path: LOGO_PATH, type, content: await readFile(file) };
  } catch (error) {
    throw new UsageError(`server.logo: cannot read ${file}: ${messageOf(error)}`);
  }
}

function themeOf({ light, dark }: Accent): Asset {
  const css = `:root { --accent: ${light}; --accent-soft: color-mix(in srgb, var(--accent) 10%, var(--surface)); }
@media (prefers-color-scheme: dark) { :root { --accent: ${dark}; --on-accent: var(--page); } }
`;
  return { path: THEME_PATH, type: 'text/css; charset=utf-8', content: Buffer.from(css) };
}
