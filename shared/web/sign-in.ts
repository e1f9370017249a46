import { fastifyFormbody } from '@fastify/formbody';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { html, pathWith } from './html.ts';
import { type Refusal, refuse } from './http-error.ts';
import { notice, sendCard } from './page.ts';
import type { TokenAuth } from './token-auth.ts';
import { scope, type WebApp } from './web-app.ts';

const SIGN_IN_PAGES = {
  admin: {
    path: '/admin/login',
    home: '/admin',
    title: 'Sign in to the dashboard',
    hint: html`<code>crawldex serve</code> shows it as it starts, unless you set <code>CRAWLDEX_ADMIN_TOKEN</code>.`,
  },
  search: { path: '/login', home: '/', title: 'This search is private', hint: 'Ask whoever runs it for the token.' },
};

const returnSchema = z.object({ next: z.string().optional() });
const formSchema = returnSchema.extend({ token: z.string() });

export function signInRoutes(app: WebApp, auth: TokenAuth): void {
  const { path, home, title, hint } = SIGN_IN_PAGES[auth.role];
  const showForm = (reply: FastifyReply, next: string | undefined, problem?: string) =>
    sendCard(
      reply,
      title,
      html`${problem && notice('bad', problem)}
      <form method="post" action="${path}" class="stack">
        <input type="hidden" name="next" value="${next}">
        <label>The ${auth.role} token
          <input type="password" name="token" autocomplete="current-password" required autofocus></label>
        <p class="muted small">${hint}</p>
        <button class="primary">Sign in</button>
      </form>`,
    );

  scope(app, (forms) => {
    forms.register(fastifyFormbody);
    forms.get(path, { schema: { querystring: returnSchema } }, ({ query }, reply) => showForm(reply, query.next));
    forms.post(path, { schema: { body: formSchema } }, ({ body: { token, next } }, reply) => {
      try {
        auth.signIn(reply, token);
      } catch (error) {
        return showForm(reply, next, refuse(reply, error).message);
      }
      return reply.redirect(next && /^\/(?![/\\])[!-~]*$/.test(next) ? next : home, 303);
    });
  });
}

/** An error handler for pages: it leads to the sign-in form where that would help, and else calls `show`. */
export function pageErrors(role: TokenAuth['role'], show: (reply: FastifyReply, refusal: Refusal) => FastifyReply) {
  return (error: unknown, request: FastifyReply['request'], reply: FastifyReply): FastifyReply => {
    const refusal = refuse(reply, error);
    if (refusal.status !== 401 || !request.headers.accept?.includes('text/html')) return show(reply, refusal);
    const next = request.method === 'GET' ? request.url : undefined;
    return reply.redirect(pathWith(SIGN_IN_PAGES[role].path, { next }), 303);
  };
}
