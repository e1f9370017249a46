import type { FastifyReply } from 'fastify';
import { type Content, type Html, html } from './html.ts';
import type { Refusal } from './http-error.ts';

const POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "img-src 'self'",
  "connect-src 'self'",
  "form-action 'self'",
  "base-uri 'none'",
  "frame-ancestors 'none'",
].join('; ');

export const PAGE_HEADERS = {
  'content-security-policy': POLICY,
  'referrer-policy': 'same-origin',
  'cache-control': 'private, no-cache',
};

export const LOGO = html`<img src="/assets/icon.svg" alt="" width="26" height="26">`;

interface Page {
  title: string;
  head?: Content;
  body: Content;
  /** Default: en. */
  lang?: string;
  /** A path or a URL. The page may load images from that URL's origin. */
  icon?: string;
}

export function sendHtml(reply: FastifyReply, content: Html, imageOrigin?: string): FastifyReply {
  reply.headers(PAGE_HEADERS);
  if (imageOrigin) reply.header('content-security-policy', POLICY.replace('img-src', `img-src ${imageOrigin}`));
  return reply.type('text/html; charset=utf-8').send(content.source);
}

export function sendPage(reply: FastifyReply, { lang = 'en', icon = '/assets/icon.svg', ...page }: Page): FastifyReply {
  return sendHtml(
    reply,
    html`<!doctype html>
<html lang="${lang}">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="robots" content="noindex">
<title>${page.title}</title>
<link rel="icon" href="${icon}">
<link rel="stylesheet" href="/assets/base.css">
${page.head}
</head>
<body>${page.body}</body>
</html>`,
    URL.parse(icon)?.origin,
  );
}

/** A page with one card in its middle. */
export function sendCard(reply: FastifyReply, title: string, content: Content): FastifyReply {
  const body = html`<main class="lone card"><p class="brand">${LOGO} crawldex</p><h1>${title}</h1>${content}</main>`;
  return sendPage(reply, { title: `${title} · crawldex`, body });
}

export function titleOfRefusal({ status }: Refusal): string {
  if (status === 404) return 'Not found';
  return status === 503 ? 'The index is out of reach' : 'That did not work';
}

export function notice(tone: 'good' | 'warn' | 'bad', content: Content): Html {
  return html`<div class="notice ${tone}" role="${tone === 'bad' ? 'alert' : 'status'}">${content}</div>`;
}

/** Links to the neighbouring pages of a list. */
export function pager(page: number, hasNext: boolean, pathOf: (page: number) => string): Content {
  if (page === 1 && !hasNext) return null;
  return html`<nav class="pager" aria-label="Pages">
    ${page > 1 && html`<a class="button" rel="prev" href="${pathOf(page - 1)}">← Previous</a>`}
    <span class="muted">Page ${page}</span>
    ${hasNext && html`<a class="button" rel="next" href="${pathOf(page + 1)}">Next →</a>`}
  </nav>`;
}
