import { html } from '../support/site.ts';
import { typed } from './crawler.ts';

/** An empty shell that this script fills. `app` is its one element. */
export function app(script: string, body = ''): string {
  return html(
    `<div id="app"></div>${body}<script type="module">const app = document.getElementById('app'); ${script}</script>`,
  );
}

export const json = (value: unknown) => typed('application/json', JSON.stringify(value));
export const script = (code: string) => typed('text/javascript', code);

/** Enough that a page does not count as empty, and so is read as soon as it has settled. */
export const TEXT = 'The lock keeper opens the upper gates at dawn for each barge';
