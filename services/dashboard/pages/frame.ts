import type { FastifyReply } from 'fastify';
import { readCookie, setCookie } from '../../../shared/web/cookies.ts';
import { type Content, html } from '../../../shared/web/html.ts';
import type { Refusal } from '../../../shared/web/http-error.ts';
import { LOGO, notice, sendPage, titleOfRefusal } from '../../../shared/web/page.ts';

const SECTIONS = {
  '/admin': 'Overview',
  '/admin/crawls': 'Crawls',
  '/admin/hosts': 'Hosts',
  '/admin/failures': 'Failures',
  '/admin/links': 'Links',
  '/admin/searches': 'Searches',
  '/admin/embed': 'Embed',
  '/admin/inspect': 'Inspect',
  '/admin/terms': 'Terms',
  '/admin/queues': 'Jobs',
};

const HEAD = html`<link rel="stylesheet" href="/assets/dashboard.css">
<script type="module" src="/assets/dashboard.js"></script>`;

const FLASH_COOKIE = 'crawldex_news';

interface PageParts {
  title: string;
  /** Stands beside the title. */
  tools?: Content;
  /** The browser asks for it again and again, and patches in what has changed. */
  isLive?: boolean;
  content: Content;
}

/** What is around each page of the dashboard. */
export class Frame {
  readonly #indexName: string;

  constructor(indexName: string) {
    this.#indexName = indexName;
  }

  send(reply: FastifyReply, { title, tools, isLive, content }: PageParts): FastifyReply {
    const section = reply.request.routeOptions.url?.split('/', 3).join('/');
    const links = Object.entries(SECTIONS).map(
      ([path, label]) => html`<a href="${path}" ${path === section && html`aria-current="page"`}>${label}</a>`,
    );
    const flash = readCookie(reply.request, FLASH_COOKIE);
    if (flash) setCookie(reply, FLASH_COOKIE, '', { maxAge: 0 });
    const body = html`<header class="top">
      <a class="brand" href="/admin">${LOGO} crawldex
        ${this.#indexName !== 'default' && html`<span class="badge">${this.#indexName}</span>`}</a>
      <nav aria-label="Dashboard">${links}</nav>
      <div class="row">
        <button id="live-switch" class="quiet" hidden>Live</button>
        <a class="button quiet" href="/">Search</a>
        <form method="post" action="/admin/logout"><button class="quiet">Sign out</button></form>
      </div>
    </header>
    <main>
      <div id="flash" role="status">${flash && html`<p class="notice good">${flash}</p>`}</div>
      <div id="content" class="stack" ${isLive && 'data-live'}>
        <div class="heading"><h1>${title}</h1>${tools}</div>
        ${content}
      </div>
    </main>`;
    return sendPage(reply, { title: `${title} · crawldex`, head: HEAD, body });
  }

  /** After a form: leads to a page, which tells once what was done. */
  redirectWithFlash(reply: FastifyReply, path: string, flash: string): FastifyReply {
    setCookie(reply, FLASH_COOKIE, flash, { maxAge: 30, sameSite: 'strict' });
    return reply.redirect(path, 303);
  }

  sendRefusal(reply: FastifyReply, refusal: Refusal): FastifyReply {
    const isLive = refusal.status === 503 && reply.request.method === 'GET';
    const advice = isLive && html`<p class="muted">Workers wait and go on by themselves, and so does this page.</p>`;
    const content = [notice('bad', refusal.message), advice];
    return this.send(reply, { title: titleOfRefusal(refusal), isLive, content });
  }
}
