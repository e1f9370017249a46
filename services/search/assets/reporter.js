/** An answer that stood so long was read. */
const READ_MS = 1500;

/** Tells the search log which of the queries that pass by in typing were meant, and which hits were opened. */
export class Reporter {
  #urlOf;
  #search;
  #timer;

  /** `urlOf` completes a path that the server gave for a report. */
  constructor(urlOf = (path) => path) {
    this.#urlOf = urlOf;
    window.addEventListener('pagehide', () => this.leave());
    document.addEventListener('visibilitychange', () => this.leave());
  }

  /** The answer to a query is on screen. With an empty query nothing is. */
  shown(text, total, path) {
    const query = text.trim();
    const last = this.#search;
    if (query === last?.query) return;
    const isReplaced = last && query[0] !== last.query[0];
    if (isReplaced || (last?.isRead && !query.startsWith(last.query))) this.leave();
    this.forget();
    if (!query) return;
    const search = { query, path, isShortened: last?.query.startsWith(query) };
    this.#search = search;
    this.#timer = setTimeout(() => {
      search.isRead = true;
      if (total === 0) this.leave();
    }, READ_MS);
  }

  /** Counts the query, unless it is only what was left while another was being deleted. */
  leave() {
    const search = this.#search;
    if (!search?.path || search.isCounted || (search.isShortened && !search.isRead)) return;
    search.isCounted = true;
    navigator.sendBeacon(this.#urlOf(search.path));
  }

  /** For a query that the server will count by itself. */
  forget() {
    clearTimeout(this.#timer);
    this.#search = undefined;
  }

  hasCounted(text) {
    return this.#search?.query === text.trim() && this.#search.isCounted === true;
  }

  /** The report of a click counts its query too, unless that is done. */
  clicked(path) {
    navigator.sendBeacon(this.#urlOf(`${path}&again=${this.#search?.isCounted === true}`));
    if (this.#search) this.#search.isCounted = true;
  }
}
