import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import { toIsoDate } from '../../../shared/dates/iso-date.ts';
import { codeOf } from '../../../shared/errors/errors.ts';
import type { Anchor } from '../../../shared/messages/document.ts';
import { outlineOf, sectionsFrom } from '../../../shared/messages/sections.ts';
import { tidyText } from './html/text-writer.ts';
import { type ParsedPage, plainPage, UnreadableError } from './page.ts';
import { mendPages } from './pdf-text.ts';
import { type PdfResult, type PdfText, runPdfThread } from './pdf-thread.ts';
import { titleOfText } from './plain-text.ts';

const LIMITS = { timeoutMs: 60_000, maxGrowthBytes: 1 << 30 };
const MAX_HEAP_MB = 512;
const MAX_TEXT_LENGTH = 20_000_000;
const IDLE_MS = 5000;
const MEMORY_CHECK_MS = 100;
const TOO_LARGE = 'PDF needs too much memory';
/** What programs put in when the author gave no title. */
const PLACEHOLDER_TITLE =
  /^(?:untitled|unknown|unbenannt|sans titre|no title|title|document|slide|folie|diapositive|слайд|presentation|layout|print|powerpoint presentation)(?: document)?[\s_-]*\d*$|^microsoft \w+ - |\.(?:docx?|pdf|dvi|tex|indd|qxd|odt|pptx?|xlsx?|rtf)$/i;

const require = createRequire(import.meta.url);
let thread: Worker | undefined;
let idleTimer: NodeJS.Timeout | undefined;
let lastJob: Promise<unknown> = Promise.resolve();

/** Adobe's character maps for the standard CJK fonts. The build copies them here from a package that is too large to depend on. */
function cMapFolder(): string {
  const built = join(import.meta.dirname, 'cmaps/');
  return existsSync(built) ? built : join(require.resolve('pdfjs-dist/package.json'), '../cmaps/');
}

function startThread(): Worker {
  const worker = new Worker(`(${runPdfThread})(require)`, {
    eval: true,
    // Flags such as --input-type would change how the program is read.
    execArgv: [],
    workerData: { unpdfPath: require.resolve('unpdf'), cMapFolder: cMapFolder(), maxTextLength: MAX_TEXT_LENGTH },
    resourceLimits: { maxOldGenerationSizeMb: MAX_HEAP_MB },
  });
  worker.on('error', () => {
    if (thread === worker) thread = undefined;
  });
  return worker;
}

function stopThread(): void {
  void thread?.terminate();
  thread = undefined;
}

async function parseInThread(body: Buffer, limits: typeof LIMITS): Promise<PdfResult> {
  clearTimeout(idleTimer);
  thread ??= startThread();
  const worker = thread;
  // The heap's limit does not cover buffers, where a compressed stream unfolds, so the process is watched too.
  const maxResidentBytes = process.memoryUsage.rss() + limits.maxGrowthBytes;
  const cleanUps: (() => void)[] = [];
  try {
    return await new Promise<PdfResult>((resolve, reject) => {
      const refuse = (cause: string) => reject(new UnreadableError(cause));
      const onError = (error: Error) =>
        refuse(codeOf(error) === 'ERR_WORKER_OUT_OF_MEMORY' ? TOO_LARGE : `PDF reader failed: ${error.message}`);
      const deadline = setTimeout(refuse, limits.timeoutMs, 'PDF takes too long to read');
      const watch = setInterval(
        () => process.memoryUsage.rss() > maxResidentBytes && refuse(TOO_LARGE),
        MEMORY_CHECK_MS,
      );
      worker.once('message', resolve).once('error', onError);
      cleanUps.push(
        () => clearTimeout(deadline),
        () => clearInterval(watch),
        () => worker.off('error', onError).unref(),
      );
      const copy = new Uint8Array(body);
      worker.postMessage(copy, [copy.buffer]);
    });
  } catch (error) {
    stopThread();
    throw error;
  } finally {
    for (const cleanUp of cleanUps) cleanUp();
    idleTimer = setTimeout(stopThread, IDLE_MS).unref();
  }
}

function pageOf({ pages, info, outline, links }: PdfText): ParsedPage {
  const texts: string[] = [];
  const anchors: Anchor[] = [];
  let offset = 0;
  for (const [index, text] of mendPages(pages).entries()) {
    if (!text) continue;
    if (index > 0) anchors.push({ offset, id: `page=${index + 1}` });
    texts.push(text);
    offset += text.length + 1;
  }
  const text = texts.join('\n');
  const property = (key: string) => (typeof info[key] === 'string' ? tidyText(info[key]) : '');
  const title = PLACEHOLDER_TITLE.test(property('Title')) ? '' : property('Title');
  if (!text && !title) throw new UnreadableError('PDF with no text');
  const page = plainPage({
    type: 'pdf',
    title: title || titleOfText(text),
    lang: property('Language'),
    text,
    otherText: [property('Author'), property('Keywords')].filter(Boolean).join('\n'),
    ...outlineOf(
      sectionsFrom(
        text,
        outline.map((heading) => tidyText(heading)),
        anchors,
      ),
    ),
    description: property('Subject'),
    date: toIsoDate((property('CreationDate') || property('ModDate')).replace(/^D:/, '')),
  });
  page.hrefs = [...new Set(links.map((link) => link.split('#', 1)[0]))].filter(Boolean);
  return page;
}

/** Reads one PDF at a time, in a thread that is ended when a file passes a limit. */
export async function readPdf(body: Buffer, limits = LIMITS): Promise<ParsedPage> {
  const job = lastJob.then(() => parseInThread(body, limits));
  lastJob = job.then(
    () => {},
    () => {},
  );
  const result = await job;
  if ('pages' in result) return pageOf(result);
  throw new UnreadableError(result.errorName === 'PasswordException' ? 'PDF needs a password' : 'damaged PDF');
}
