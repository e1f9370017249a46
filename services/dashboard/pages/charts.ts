// Charts are SVG without text, stretched to their box. Labels are HTML around it, so they keep their size.
import { formatAmount, formatCount } from '../../../shared/web/format.ts';
import { type Content, type Html, html } from '../../../shared/web/html.ts';
import { emptyState } from './parts.ts';

const WIDTH = 600;
const HEIGHT = 100;

export interface Line {
  name: string;
  /** `at` runs from 0 at the left to 1 at the right. A point without a value breaks the line. */
  points: { at: number; value: number | undefined }[];
}

/** The first round number that is not below the value. */
function roundUp(value: number): number {
  if (value <= 0) return 1;
  const power = 10 ** Math.floor(Math.log10(value));
  return ([1, 2, 4, 6, 8].find((step) => step * power >= value) ?? 10) * power;
}

function plot(top: number, description: string, shapes: Content, ticks: string[], style = ''): Html {
  return html`<div class="chart ${style}">
    <div class="scale" aria-hidden="true"><span>${formatAmount(top)}</span><span>0</span></div>
    <svg viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none" role="img" aria-label="${description}">
      <path class="rules" d="M0 0H${WIDTH}M0 ${HEIGHT / 2}H${WIDTH}M0 ${HEIGHT}H${WIDTH}"/>${shapes}
    </svg>
    <div class="ticks" aria-hidden="true">${ticks.map((tick) => html`<span>${tick}</span>`)}</div>
  </div>`;
}

export function lineChart(title: string, lines: Line[], span: string): Html {
  const peaks = lines.map(({ points }) => Math.max(0, ...points.map(({ value }) => value ?? 0)));
  const top = roundUp(Math.max(...peaks));
  const shapes = lines.map((line, at) => html`<g class="series-${at}">${trace(line, top)}</g>`).reverse();
  const legend = lines.map(({ name, points }, at) => {
    const latest = points.findLast(({ value }) => value !== undefined)?.value;
    return html`<span class="key series-${at}">${name} <b>${latest === undefined ? '–' : formatAmount(latest)}</b></span>`;
  });
  const description = lines.map(({ name }, at) => `${name}: at most ${formatAmount(peaks[at])}`).join('; ');
  return html`<section class="card stack">
    <div class="heading"><h3>${title}</h3><p class="row small">${legend}</p></div>
    ${plot(top, `${title} in the last ${span}. ${description}`, shapes, [`${span} ago`, 'now'])}
  </section>`;
}

function trace({ points }: Line, top: number): Html {
  const runs: { x: string; y: string }[][] = [[]];
  for (const { at, value } of points) {
    if (value === undefined) runs.push([]);
    else runs.at(-1)?.push({ x: (at * WIDTH).toFixed(1), y: (HEIGHT * (1 - value / top)).toFixed(1) });
  }
  let [line, area, dots] = ['', '', ''];
  for (const run of runs.filter((points) => points.length > 0)) {
    const path = `M${run.map(({ x, y }) => `${x} ${y}`).join('L')}`;
    if (run.length === 1) dots += `${path}h0`;
    line += path;
    area += `${path}V${HEIGHT}H${run[0].x}Z`;
  }
  return html`<path class="area" d="${area}"/><path class="line" d="${line}"/><path class="line dots" d="${dots}"/>`;
}

export function columnChart(title: string, columns: { label: string; count: number }[], tickEvery = 1): Html {
  const top = roundUp(Math.max(...columns.map(({ count }) => count)));
  const width = WIDTH / columns.length;
  const shapes = columns.map(({ label, count }, at) => {
    const height = (HEIGHT * count) / top;
    return html`<rect x="${(at + 0.12) * width}" y="${HEIGHT - height}" width="${0.76 * width}" height="${height}">
      <title>${label}: ${formatCount(count)}</title></rect>`;
  });
  const description = `${title}. ${columns.map(({ label, count }) => `${label}: ${count}`).join(', ')}`;
  const ticks = columns.map(({ label }, at) => (at % tickEvery === 0 ? label : ''));
  return plot(top, description, shapes, ticks, 'columns');
}

/** A bar behind each label shows its share of the largest count. With `href` the whole row is a link. */
export function barList(rows: { label: Content; count: number; href?: string }[], ifEmpty = 'None.'): Html {
  if (rows.length === 0) return emptyState(ifEmpty);
  const top = Math.max(1, ...rows.map(({ count }) => count));
  const items = rows.map(
    ({ label, count, href }) => html`<li>
      <svg aria-hidden="true"><rect width="${((100 * count) / top).toFixed(1)}%" height="100%" rx="5"/></svg>
      ${href ? html`<a href="${href}">${label}</a>` : html`<span>${label}</span>`}<b>${formatCount(count)}</b></li>`,
  );
  return html`<ol class="bars">${items}</ol>`;
}
