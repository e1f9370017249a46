// What the dialog keeps in the browser. Storage may be forbidden or full, and then nothing is kept.
const MAX_RECENT = 5;

function read(area, key) {
  try {
    return JSON.parse(window[area].getItem(key));
  } catch {
    return null;
  }
}

function write(area, key, value) {
  try {
    window[area].setItem(key, JSON.stringify(value));
  } catch {}
}

export function recentSearches({ server, site = '', recent }) {
  const key = `crawldex:recent:${server} ${site}`;
  const list = () =>
    recent === 'off' ? [] : [read('localStorage', key)].flat().filter((one) => typeof one === 'string');
  return {
    list,
    add(query) {
      if (recent !== 'off') write('localStorage', key, [...new Set([query, ...list()])].slice(0, MAX_RECENT));
    },
    clear: () => write('localStorage', key, []),
  };
}

let visitor;

/** Random, and ends with the tab. */
export function visitorId() {
  const made = () =>
    Array.from(crypto.getRandomValues(new Uint8Array(16)), (byte) => (byte % 32).toString(32)).join('');
  visitor ??= read('sessionStorage', 'crawldex:visitor') ?? made();
  write('sessionStorage', 'crawldex:visitor', visitor);
  return visitor;
}
