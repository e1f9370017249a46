const MEDIA_EXTENSIONS = new Set(
  [
    'apng avif bmp cur eps gif heic heif icns ico jfif jp2 jpe jpeg jpg jxl png psd svg svgz tif tiff webp',
    'aac aif aiff flac m3u m4a mid midi mp3 oga ogg opus wav wma',
    '3gp avi flv m3u8 m4v mkv mov mp4 mpeg mpg ogv swf webm wmv',
    '7z bz2 cab gz lz4 lzma rar tar tbz2 tgz txz xz zip zst',
    'eot otf ttc ttf woff woff2',
    'apk appimage deb dll dmg exe ipa iso jar mobi msi rpm torrent wasm whl',
  ].flatMap((group) => group.split(' ')),
);

/** Pages are named Node.js and normalize.css too, so these count only where the path looks like an asset's. */
const CODE_EXTENSIONS = new Set(['js', 'mjs', 'css', 'map']);
const ASSET_PATH = /\/_?(?:js|css|scripts?|styles?|stylesheets|javascripts?|static|assets|dist)\/|[.-](?:min|bundle)\./;
/** Pages about a file: a wiki's articles, and a forge's view of a repository. */
const PAGE_ABOUT_FILE = /\/wiki\/[^/]*$|\/(?:blob|blame|commits)\/|:[^/]*$/;
/** Such as `java.util.zip` in API documentation. */
const PACKAGE_NAME = /\/(?:java|javax|jdk|org|com)\.[a-z.]+$/;

/** Whether a URL's name shows that it is no page. In doubt it says no: the response's first bytes then decide. */
export function hasMediaExtension(url: URL): boolean {
  const path = url.pathname.toLowerCase();
  const extension = path.slice(path.lastIndexOf('.') + 1);
  const isMedia = CODE_EXTENSIONS.has(extension) ? ASSET_PATH.test(path) : MEDIA_EXTENSIONS.has(extension);
  return isMedia && !PAGE_ABOUT_FILE.test(path) && !PACKAGE_NAME.test(path);
}
