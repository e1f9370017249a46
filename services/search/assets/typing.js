const PAUSE_MS = 70;

/** Whether a key belongs to an input method. Safari ends the composition before the keydown that confirms it. */
export function isComposing(event) {
  return event.isComposing || event.keyCode === 229;
}

/**
 * Calls `search` after each pause in typing, and gives a function that cancels a call that is due. Pinyin is no query
 * until it becomes characters. Android's keyboards compose every word, so there it does not wait.
 */
export function onTyping(box, search) {
  const waits = !/Android/.test(navigator.userAgent);
  let timer;
  const cancel = () => clearTimeout(timer);
  for (const type of ['input', 'compositionend']) {
    box.addEventListener(type, (event) => {
      cancel();
      if (!(waits && event.isComposing)) timer = setTimeout(search, PAUSE_MS);
    });
  }
  return cancel;
}
