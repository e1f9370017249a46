import type { FastifyReply } from 'fastify';
import { z } from 'zod';
import { type Pin, queryKey } from '../../../shared/curation/curation.ts';
import { UsageError } from '../../../shared/errors/errors.ts';
import { counted, readableUrl } from '../../../shared/web/format.ts';
import { type Content, type Html, html, pathWith } from '../../../shared/web/html.ts';
import { notice } from '../../../shared/web/page.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard, TrialSearch } from '../dashboard.ts';
import { CURATION_PATH, curationPath, curationTable, entriesFor, latestFirst, removeButton } from './curation-table.ts';
import type { Frame } from './frame.ts';
import { card, emptyState, listingOf, listPager, lookUpForm, pagedQuery, postButton, tabs, tickBox } from './parts.ts';

const TITLE = 'Synonyms and pins';
const TIMEOUT_MS = 10_000;
const SHOWN = { hits: 10, candidates: 5 };

const text = z.string().max(2000);
const synonymForm = z.object({ word: z.string(), synonyms: z.string(), bothWays: z.string().optional() });

/** What the page of one query shows. */
interface Trial {
  q: string;
  /** What the owner has typed to find a page to pin. */
  find?: string;
  synonym?: z.infer<typeof synonymForm>;
  problem?: string;
}

export function searchTabs(chosen: 'report' | 'curation'): Html {
  return tabs('Searches', [
    ['/admin/searches', 'Report', chosen === 'report'],
    [CURATION_PATH, TITLE, chosen === 'curation'],
  ]);
}

export function curationPage(app: WebApp, { operator }: Dashboard, frame: Frame): void {
  const readCuration = async () => {
    const [synonyms, pins] = await Promise.all([operator.synonyms(), operator.pins()]);
    return { synonyms, pins };
  };
  const send = (reply: FastifyReply, q: string | undefined, content: Content) =>
    frame.send(reply, {
      title: TITLE,
      tools: searchTabs('curation'),
      content: [lookUpForm('A query', 'q', q, 'What a visitor typed', 'Try it'), content],
    });

  async function sendTrial(reply: FastifyReply, trial: Trial): Promise<FastifyReply> {
    const { q, find, problem } = trial;
    const [curation, result, candidates] = await Promise.all([
      readCuration(),
      operator.search(q, { limit: SHOWN.hits, timeoutMs: TIMEOUT_MS }),
      find ? findCandidates(operator, find) : undefined,
    ]);
    const entries = entriesFor(curation)(q);
    // The hits of a corrected query have the pins of the correction.
    const pins = curation.pins.filter(({ query }) =>
      [q, result.corrected ?? q].map(queryKey).includes(queryKey(query)),
    );
    return send(reply, q, [
      problem && notice('bad', problem),
      entries.length > 0 && card('In force for this query', await curationTable(operator, entries, q, null)),
      html`<div class="halves">${hitsCard(result, q, pins)}
        <div class="stack">${synonymCard(trial)}${pinCard(trial, candidates && hitList(candidates, q, pins))}</div></div>`,
    ]);
  }

  /** A change that is refused is shown on the page that it came from, with what was typed. */
  async function change(reply: FastifyReply, trial: Trial, make: () => Promise<unknown>, done: string) {
    try {
      await make();
    } catch (error) {
      if (!(error instanceof UsageError)) throw error;
      return sendTrial(reply.code(400), { ...trial, problem: error.message });
    }
    return frame.redirectWithFlash(reply, curationPath(trial.q), done);
  }

  const querystring = pagedQuery.extend({ q: text.optional(), find: text.optional() });
  app.get(CURATION_PATH, { schema: { querystring } }, async ({ query: { q, find, page } }, reply) => {
    if (q?.trim()) return sendTrial(reply, { q, find });
    const curation = await readCuration();
    const [entries, { offset, limit }] = [latestFirst(curation), listingOf(page)];
    const ifEmpty = 'Try a query above. You can then add a synonym for it, or pin a page to the top of its hits.';
    const list = await curationTable(operator, entries.slice(offset, offset + limit), undefined, ifEmpty);
    const title = `${counted(curation.synonyms.length, 'synonym')} and ${counted(curation.pins.length, 'pin')}`;
    return send(reply, q, card(title, [list, listPager(CURATION_PATH, page, entries.length)]));
  });

  const ofQuery = z.object({ q: text });
  app.post(
    `${CURATION_PATH}/synonyms`,
    { schema: { querystring: ofQuery, body: synonymForm } },
    ({ query, body }, reply) => {
      const synonyms = body.synonyms.split(/[,;，、،]/).filter((one) => one.trim());
      const add = () => operator.addSynonym({ word: body.word, synonyms, oneWay: !body.bothWays });
      return change(reply, { ...query, synonym: body }, add, 'Added the synonym. It holds from now on.');
    },
  );

  const ofPin = ofQuery.extend({ document: z.string() });
  app.post(`${CURATION_PATH}/pins`, { schema: { querystring: ofPin } }, ({ query: { q, document } }, reply) =>
    change(reply, { q }, () => operator.addPin({ query: q, document }), 'Pinned the page. It comes first from now on.'),
  );

  const schema = {
    params: z.object({ list: z.enum(['synonyms', 'pins']), id: z.string() }),
    querystring: ofQuery.partial(),
  };
  app.post(`${CURATION_PATH}/:list/:id/remove`, { schema }, async ({ params: { list, id }, query }, reply) => {
    await (list === 'pins' ? operator.removePin(id) : operator.removeSynonym(id));
    return frame.redirectWithFlash(reply, curationPath(query.q), `Removed the ${list === 'pins' ? 'pin' : 'synonym'}.`);
  });
}

/** The page that has this URL or id, and else the hits for these words. */
async function findCandidates(operator: Dashboard['operator'], typed: string): Promise<TrialSearch['hits']> {
  const { url, copyOf, redirectsTo } = await operator.why(typed.trim());
  const document = await operator.document(copyOf ?? redirectsTo ?? url);
  if (document) return [{ id: document.id, title: document.title, snippet: document.description }];
  if (/^\s*https?:\/\//i.test(typed)) return [];
  return (await operator.search(typed, { limit: SHOWN.candidates, timeoutMs: TIMEOUT_MS })).hits;
}

function hitsCard({ total, corrected, hits }: TrialSearch, q: string, pins: Pin[]): Html {
  const content = [
    corrected !== null && html`<p class="muted">Its spelling is corrected to <b>${corrected}</b>.</p>`,
    total > 0
      ? hitList(hits, q, pins)
      : emptyState('Visitors find nothing. Add a synonym that your pages use, or pin a page.'),
  ];
  return card(
    total > 0 ? counted(total, 'hit') : 'No hits',
    content,
    html`<a href="${pathWith('/', { q })}">As visitors see it</a>`,
  );
}

function hitList(hits: TrialSearch['hits'], q: string, pins: Pin[]): Html {
  if (hits.length === 0) return emptyState('The index has no such page.');
  const items = hits.map(({ id, title, snippet }) => {
    const pin = pins.find(({ document }) => document === id);
    const button = pin
      ? removeButton(pin, q, 'Unpin')
      : html`<div class="actions">${postButton(pathWith(`${CURATION_PATH}/pins`, { q, document: id }), 'Pin')}</div>`;
    return html`<li><div>
      <p><a href="${pathWith('/admin/inspect', { url: id })}">${title || id}</a> ${pin && html`<span class="badge good">Pinned</span>`}</p>
      <p class="muted small">${readableUrl(id)}</p><p class="small two-lines">${snippet}</p></div>${button}</li>`;
  });
  return html`<ol class="hits">${items}</ol>`;
}

function synonymCard({ q, synonym = { word: q, synonyms: '', bothWays: 'on' } }: Trial): Html {
  return card(
    'Add a synonym',
    html`<form method="post" action="${pathWith(`${CURATION_PATH}/synonyms`, { q })}" class="stack">
      <div class="fields">
        <label>A search for <input name="word" value="${synonym.word}" required autocapitalize="off"></label>
        <label>Also finds <input name="synonyms" value="${synonym.synonyms}" placeholder="a word, another phrase" required autocapitalize="off"></label>
      </div>
      ${tickBox('bothWays', 'And the other way round', Boolean(synonym.bothWays))}
      <p><button class="primary">Add the synonym</button></p>
    </form>`,
  );
}

function pinCard({ q, find }: Trial, candidates: Content): Html {
  const form = html`<form action="${CURATION_PATH}#pin" id="pin" class="look-up"><input type="hidden" name="q" value="${q}">
    <label>The page's words or URL <input name="find" value="${find}" required autocapitalize="off"></label>
    <button>Find</button></form>`;
  return card('Pin another page', [form, candidates]);
}
