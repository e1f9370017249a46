// The fields for a crawl's options, in the forms that add a crawl and that edit one.
import { type CrawlOptions, crawlOptionsSchema } from '../../../shared/config/crawl-options.ts';
import { parseWith } from '../../../shared/config/parse-with.ts';
import { type Html, html, options } from '../../../shared/web/html.ts';
import { fromStrings } from '../../../shared/web/web-app.ts';
import { tickBox } from './parts.ts';

export const SCOPE_LABELS = {
  folder: "The URL's folder",
  host: 'The whole host',
  domain: 'Domain and subdomains',
  web: 'Anywhere on the web',
};
export const RENDER_LABELS = {
  '': 'If needed, in a sandbox',
  auto: 'If needed',
  always: 'On every page',
  never: 'Never',
};
const SCHEDULES = {
  '': 'Only when asked',
  '1h': 'Every hour',
  '6h': 'Every 6 hours',
  '24h': 'Every day',
  '7d': 'Every week',
};
export const TICK_LABELS = {
  allowPrivate: 'Fetch from private addresses that no seed names',
  followTraps: 'Follow the links of pages that bring nothing new',
  ignoreNofollow: 'Follow the links of pages that are marked nofollow',
  allowRemovals: 'Let a refresh remove most of the pages, this once',
};

export type Fields = Record<string, string | undefined>;

const toOptions = fromStrings(crawlOptionsSchema);

export function optionsOf(fields: Fields): CrawlOptions {
  const lines = (text = '') =>
    text
      .split('\n')
      .map((line) => line.trim())
      .filter(Boolean);
  const lists = { include: lines(fields.include), exclude: lines(fields.exclude) };
  // A box without a tick sends nothing, which must beat a default from the settings.
  const unticked = Object.fromEntries(Object.keys(TICK_LABELS).map((name) => [name, 'off']));
  const given = toOptions({ ...unticked, ...fields, ...lists });
  return parseWith(crawlOptionsSchema, given, 'Options');
}

export function fieldsOf(defaults: CrawlOptions): Fields {
  const text = (value: unknown) => (Array.isArray(value) ? value.join('\n') : String(value));
  return Object.fromEntries(
    Object.entries(defaults).flatMap(([name, value]) =>
      value === undefined || value === false ? [] : [[name, text(value)]],
    ),
  );
}

/** With `alwaysRefreshes` the settings have a schedule, which an empty choice would leave in force. */
export function mainFields(fields: Fields, { alwaysRefreshes = false } = {}): Html {
  const { '': never, ...periods } = SCHEDULES;
  const { every } = fields;
  const schedules = { ...(!alwaysRefreshes && { '': never }), ...(every && { [every]: `Every ${every}` }), ...periods };
  return html`<div class="fields">
    <label>Follow links within <select name="scope">${options(SCOPE_LABELS, fields.scope)}</select></label>
    ${numberField(fields, 'maxPages', 'Most pages for each URL', 1, 'No limit')}
    ${numberField(fields, 'depth', 'Most links away from it', 0, 'No limit')}
    <label>Refresh <select name="every">${options(schedules, every)}</select></label>
  </div>`;
}

export function moreFields(fields: Fields): Html {
  return html`<div class="fields">
      ${linesField(fields, 'include', 'Follow only links that fit', '*/manual/*')}
      ${linesField(fields, 'exclude', 'Follow no link that fits', '*?print=*')}
    </div>
    <div class="fields">
      ${numberField(fields, 'concurrency', 'Connections to a host', 1, '2')}
      ${numberField(fields, 'delay', 'Wait between requests, in ms', 0, "The host's response time", 'any')}
      ${numberField(fields, 'timeout', 'Time for a response, in s', 0, '30', 'any')}
      <label>Run JavaScript <select name="render">${options(RENDER_LABELS, fields.render)}</select></label>
    </div>
    ${Object.entries(TICK_LABELS).map(([name, label]) => tickBox(name, label, Boolean(fields[name])))}`;
}

export function linesField(fields: Fields, name: string, label: string, placeholder: string): Html {
  return html`<label>${label} <textarea name="${name}" rows="3" placeholder="${placeholder}" spellcheck="false" autocapitalize="off">${fields[name]}</textarea></label>`;
}

function numberField(fields: Fields, name: string, label: string, min: number, placeholder: string, step = '1'): Html {
  return html`<label>${label} <input type="number" name="${name}" value="${fields[name]}" min="${min}" step="${step}" placeholder="${placeholder}"></label>`;
}
