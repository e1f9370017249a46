import { z } from 'zod';
import { type Content, type Html, html } from '../../../shared/web/html.ts';
import { notice } from '../../../shared/web/page.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard, Publishing } from '../dashboard.ts';
import type { Frame } from './frame.ts';
import { card, tickBox } from './parts.ts';

const PATH = '/admin/embed';
const SUGGESTED_SITES = 20;

const address = z.string().max(2000).optional();
const querystring = z.object({
  site: address,
  server: address,
  placeholder: z.string().max(200).optional(),
  onlySite: z.boolean().optional(),
});

export function embedPage(app: WebApp, { operator, publishing }: Dashboard, frame: Frame): void {
  app.get(PATH, { schema: { querystring } }, async ({ query, protocol, host }, reply) => {
    const { crawls } = await operator.crawls({ limit: SUGGESTED_SITES });
    const crawled = [...new Set(crawls.map(({ seed }) => new URL(seed).origin))];
    const here = new URL(`${protocol}://${host}`);
    const typed = { site: query.site ?? crawled.at(-1), server: query.server ?? here.origin };
    const [site, server] = [originOf(typed.site), originOf(typed.server)];
    const wrong = [!site && typed.site, !server && typed.server].filter(Boolean);
    const attributes = [
      query.onlySite && site && html` data-site="${site.host}"`,
      query.placeholder && html` data-placeholder="${query.placeholder}"`,
    ];
    const tagFor = (origin: string) => html`<script src="${origin}/assets/embed.js"${attributes} defer></script>`;

    const form = html`<form class="stack">
      <div class="fields">
        <label>Your site <input name="site" value="${typed.site}" list="crawled" placeholder="https://example.org" autocapitalize="off"></label>
        <label>This server, as visitors reach it <input name="server" value="${typed.server}" autocapitalize="off"></label>
        <label>Text in the empty box <input name="placeholder" value="${query.placeholder}" maxlength="200" placeholder="Search"></label>
      </div>
      <datalist id="crawled">${crawled.map((origin) => html`<option value="${origin}"></option>`)}</datalist>
      <div class="heading">${tickBox('onlySite', "Find only this site's pages", Boolean(query.onlySite))}<button>Update and check</button></div>
    </form>`;
    const box = card('A search box on your site', [
      form,
      wrong.map((text) => notice('bad', `"${text}" is not a web address. Write it like https://example.org.`)),
      site && server && checks(site, server, publishing),
      snippet('Paste this where the box should stand', 'the tag', tagFor((server ?? here).origin).source),
      html`<h3>Preview</h3><div class="preview">${tagFor('')}</div>`,
    ]);
    return frame.send(reply, { title: 'Embed', content: [box, assistantsCard(server ?? here, publishing)] });
  });
}

/** An address with no scheme is taken for https. */
function originOf(typed = ''): URL | undefined {
  const url = URL.parse(typed.includes('://') ? typed : `https://${typed.trim()}`);
  return url && /^https?:$/.test(url.protocol) ? new URL(url.origin) : undefined;
}

/** All that would keep the box on this site from showing hits, or else that nothing does. */
function checks(site: URL, server: URL, { cors, isPrivate, isLoopback }: Publishing): Content {
  const isOwn = site.origin === server.origin;
  const isAllowed = isOwn || cors.some((origin) => origin === '*' || URL.parse(origin)?.origin === site.origin);
  const settings = `server:\n  cors: [${[...cors, site.origin].map((origin) => JSON.stringify(origin)).join(', ')}]`;
  const problems = [
    isLoopback(server.host) &&
      !isLoopback(site.host) &&
      notice(
        'warn',
        `Only this machine can reach ${server.host}. Give the address under which visitors reach this server.`,
      ),
    site.protocol === 'https:' &&
      server.protocol === 'http:' &&
      !isLoopback(server.host) &&
      notice('warn', 'An https page loads no script over http. Put a reverse proxy with TLS in front of this server.'),
    isPrivate &&
      !isOwn &&
      notice(
        'warn',
        'Searches need the search token, so the box shows no hits on another site. It leads to the search page, where visitors sign in.',
      ),
    !isAllowed && [
      notice('warn', `${site.origin} is not yet allowed to search here, so the box would show no hits on it.`),
      snippet('Put this in the config file, and restart the server', 'the setting', settings),
    ],
  ].filter(Boolean);
  return problems.length > 0 ? problems : notice('good', `${site.origin} is allowed to search here.`);
}

function assistantsCard(server: URL, { isPrivate, mcpCommand }: Publishing): Html {
  const settingsOf = (crawldex: object) => JSON.stringify({ mcpServers: { crawldex } }, null, 2);
  const headers = isPrivate ? { Authorization: 'Bearer SEARCH_TOKEN' } : undefined;
  const overHttp = settingsOf({ type: 'http', url: `${server.origin}/mcp`, headers });
  return card('For AI assistants', [
    html`<p>An assistant that speaks MCP can search this index and read its pages. Put one of these in its settings.
      ${isPrivate && html`Write your search token in place of <code>SEARCH_TOKEN</code>.`}</p>`,
    html`<div class="halves">${snippet('Through this server', 'the settings for HTTP', overHttp)}
      ${mcpCommand && snippet('On this machine, with no server', 'the settings for the command', settingsOf(mcpCommand))}</div>`,
  ]);
}

/** The page's script shows the button. */
function snippet(title: string, name: string, text: string): Html {
  return html`<div class="snippet stack">
    <div class="heading actions"><h3>${title}</h3><button type="button" class="copy" hidden><span>Copy</span><span class="unseen"> ${name}</span></button></div>
    <pre>${text}</pre></div>`;
}
