// Keeps a live page current: asks for it again and patches in the differences, so focus and clicks are not lost.
const INTERVAL_MS = 1500;
const TIMEOUT_MS = 10_000;
const FLASH_MS = 6000;
const COPIED_MS = 2000;

const content = document.getElementById('content');
const flash = document.getElementById('flash');
const liveSwitch = document.getElementById('live-switch');
let isPaused = false;

function patch(node, fresh) {
  if (node.nodeName !== fresh.nodeName) return node.replaceWith(fresh);
  if (node.nodeType !== Node.ELEMENT_NODE) {
    if (node.data !== fresh.data) node.data = fresh.data;
    return;
  }
  // A button that now does something else must not inherit the focus or a click in progress.
  if (node.nodeName === 'FORM' && node.getAttribute('action') !== fresh.getAttribute('action'))
    return node.replaceWith(fresh);
  for (const name of node.getAttributeNames()) if (!fresh.hasAttribute(name)) node.removeAttribute(name);
  for (const { name, value } of fresh.attributes) if (node.getAttribute(name) !== value) node.setAttribute(name, value);
  const [children, freshChildren] = [[...node.childNodes], [...fresh.childNodes]];
  for (const [at, child] of freshChildren.entries()) {
    if (children[at]) patch(children[at], child);
    else node.append(child);
  }
  for (const child of children.slice(freshChildren.length)) child.remove();
}

function show(state, label) {
  liveSwitch.dataset.state = state;
  liveSwitch.textContent = label;
  liveSwitch.title = isPaused ? 'Go on updating this page' : 'Stop updating this page';
  content.classList.toggle('stale', state === 'lost');
}

async function refresh() {
  try {
    const response = await fetch(location.href, { signal: AbortSignal.timeout(TIMEOUT_MS) });
    if (response.status === 401) return location.reload();
    const page = new DOMParser().parseFromString(await response.text(), 'text/html');
    if (isPaused) return;
    patch(content, page.getElementById('content'));
    document.title = page.title;
    show('live', 'Live');
  } catch {
    if (!isPaused) show('lost', 'No answer');
  }
}

/** A page that came over plain HTTP has no clipboard, so the text is selected as well. */
async function copy({ currentTarget: button }) {
  const [text, label] = [button.closest('.snippet').querySelector('pre'), button.firstElementChild];
  getSelection().selectAllChildren(text);
  try {
    await navigator.clipboard.writeText(text.textContent);
    label.textContent = 'Copied';
  } catch {
    label.textContent = document.execCommand('copy') ? 'Copied' : 'Selected';
  }
  setTimeout(() => label.replaceChildren('Copy'), COPIED_MS);
}

for (const button of document.querySelectorAll('.copy')) {
  button.hidden = false;
  button.addEventListener('click', copy);
}
liveSwitch.addEventListener('click', () => {
  isPaused = !isPaused;
  show(...(isPaused ? ['paused', 'Paused'] : ['live', 'Live']));
});
document.querySelector('.top [aria-current]')?.scrollIntoView({ block: 'nearest', inline: 'center' });
setTimeout(() => flash.replaceChildren(), FLASH_MS);

show('live', 'Live');
while (content.hasAttribute('data-live')) {
  liveSwitch.hidden = false;
  await new Promise((resolve) => setTimeout(resolve, INTERVAL_MS));
  if (!isPaused && !document.hidden) await refresh();
}
liveSwitch.hidden = true;
