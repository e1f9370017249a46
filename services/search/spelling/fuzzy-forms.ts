/** The first index in sorted `forms`, from `from` on, whose form is not below `key`. */
function lowerBound(forms: readonly string[], key: string, from = 0): number {
  let low = from;
  let high = forms.length;
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (forms[middle] < key) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The first index after the forms that start with `prefix`. */
function prefixEnd(forms: readonly string[], prefix: string, from = 0): number {
  // Most runs are short, so gallop before the binary search.
  let low = from;
  let step = 1;
  const isBefore = (at: number): boolean => forms[at] < prefix || forms[at].startsWith(prefix);
  for (; low + step < forms.length && isBefore(low + step); step *= 2) low += step;
  let high = Math.min(low + step, forms.length);
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * The indexes of the sorted forms that start with `prefix` and are at most `maxEdits` insertions, deletions,
 * substitutions or transpositions from `word`. The list is walked as a trie: forms share the rows of the distance table
 * for their common start, and a start that is already too far is skipped with all its forms.
 */
export function fuzzyForms(forms: readonly string[], word: string, maxEdits: number, prefix = ''): number[] {
  const width = word.length + 1;
  const table = new Uint8Array(width * (width + maxEdits + 1));
  for (let column = 0; column < width; column++) table[column] = column;

  const fillRow = (form: string, row: number): number => {
    const letter = form.charCodeAt(row - 1);
    const here = row * width;
    const above = here - width;
    let least = row;
    table[here] = row;
    for (let column = 1; column < width; column++) {
      const typed = word.charCodeAt(column - 1);
      let edits = table[above + column - 1] + (typed === letter ? 0 : 1);
      edits = Math.min(edits, table[above + column] + 1, table[here + column - 1] + 1);
      if (row > 1 && column > 1 && typed === form.charCodeAt(row - 2) && letter === word.charCodeAt(column - 2)) {
        edits = Math.min(edits, table[above - width + column - 2] + 1);
      }
      table[here + column] = edits;
      least = Math.min(least, edits);
    }
    return least;
  };

  const found: number[] = [];
  let tabled = '';
  let at = lowerBound(forms, prefix);
  const end = prefixEnd(forms, prefix, at);
  while (at < end) {
    const form = forms[at];
    let row = 0;
    while (row < tabled.length && tabled.charCodeAt(row) === form.charCodeAt(row)) row++;
    let isNear = true;
    while (isNear && row < form.length) isNear = fillRow(form, ++row) <= maxEdits;
    tabled = form.slice(0, row);
    if (isNear && table[row * width + word.length] <= maxEdits) found.push(at);
    at = isNear ? at + 1 : prefixEnd(forms, tabled, at);
  }
  return found;
}
