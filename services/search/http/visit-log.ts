import { randomBytes } from 'node:crypto';
import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { UsageError } from '../../../shared/errors/errors.ts';
import type { QueryLog } from '../../../shared/query-log/query-log.ts';
import { readCookie, setCookie, sign, unsign } from '../../../shared/web/cookies.ts';
import { pathWith } from '../../../shared/web/html.ts';
import { scope, type WebApp } from '../../../shared/web/web-app.ts';

const COOKIE = 'crawldex_visitor';
const VISITOR_ID = /^[\w-]{16}$/;
const MAX_URL_CHARS = 2048;

/** The total is there if the query was not recorded when its hits were shown. Rank 0 reports the query alone. */
type Report = [query: string, rank: number, url: string, total: number | null];

/** The paths that a browser posts to. */
export interface ReportPaths {
  /** When the visitor is done with a query that is not yet recorded. */
  search: string | undefined;
  /** When a hit is opened. */
  click(rank: number, url: string): string;
}

/**
 * Records what visitors of the search page and the dialog do. A hit's link leads straight to its page and the click is
 * reported beside it, so there is no redirect. Reports are signed: only what was shown can be counted.
 */
export class VisitLog {
  readonly #log: QueryLog;
  readonly #secret: string;

  constructor(log: QueryLog, secret: string) {
    this.#log = log;
    this.#secret = `${secret}:click`;
  }

  /** For the search page. A query that is `typed` counts only when the browser reports it. */
  shown(reply: FastifyReply, query: string, total: number, how: 'asked' | 'typed' | 'paged'): ReportPaths {
    const visitor = visitorOf(reply);
    if (how === 'asked') this.#log.recordQuery({ visitor, query, total });
    return this.reportPaths(query, how === 'typed' ? total : null);
  }

  /** With a `total`, the first report also records the query. */
  reportPaths(query: string, total: number | null): ReportPaths {
    const click = (rank: number, url: string) => {
      const report: Report = [query, rank, url.slice(0, MAX_URL_CHARS), total];
      return pathWith('/click', { hit: sign(Buffer.from(JSON.stringify(report)).toString('base64url'), this.#secret) });
    };
    return { search: total === null ? undefined : click(0, ''), click };
  }

  /** The dialog names its `visitor`, since browsers keep cookies from requests to another site. */
  reportRoute(app: WebApp): void {
    const querystring = z.object({
      hit: z.string(),
      again: z.boolean().optional(),
      visitor: z.string().regex(VISITOR_ID).optional(),
    });
    scope(app, (reports) => {
      reports.addContentTypeParser('text/ping', { parseAs: 'string' }, (_request, _body, done) => done(null));
      reports.post('/click', { schema: { querystring } }, (request, reply) => {
        const signed = unsign(request.query.hit, this.#secret);
        if (!signed) throw new UsageError('This server showed no such hit');
        const [query, rank, url, total]: Report = JSON.parse(Buffer.from(signed, 'base64url').toString());
        const visitor = request.query.visitor ?? visitorOf(reply);
        if (total !== null && !request.query.again) this.#log.recordQuery({ visitor, query, total });
        if (rank > 0) this.#log.recordClick({ visitor, query, rank, url });
        return reply.code(204).send();
      });
    });
  }
}

function visitorOf(reply: FastifyReply): string {
  const known = readCookie(reply.request, COOKIE);
  if (known && VISITOR_ID.test(known)) return known;
  const visitor = randomBytes(12).toString('base64url');
  setCookie(reply, COOKIE, visitor);
  return visitor;
}
