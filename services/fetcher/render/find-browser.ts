import { readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { CrawldexError } from '../../../shared/errors/errors.ts';
import { isProgram } from '../../../shared/runtime/is-program.ts';

/** The headless shell comes first, since it starts faster and takes less memory. */
const COMMANDS = [
  'chromium-headless-shell',
  'chrome-headless-shell',
  'chromium',
  'chromium-browser',
  'google-chrome-stable',
  'google-chrome',
  'microsoft-edge',
];
const MAC_APPS = ['Google Chrome', 'Chromium', 'Microsoft Edge'];
const WINDOWS_PROGRAMS = ['Google/Chrome/Application/chrome.exe', 'Microsoft/Edge/Application/msedge.exe'];
const INSTALL_COMMANDS: [system: RegExp, command: string][] = [
  [/darwin/, 'brew install --cask google-chrome'],
  [/ubuntu/, 'sudo snap install chromium'],
  [/fedora|rhel/, 'sudo dnf install chromium'],
  [/arch/, 'sudo pacman -S chromium'],
  [/alpine/, 'sudo apk add chromium'],
  [/suse/, 'sudo zypper install chromium'],
];

/** No page can be rendered on this machine. The message says why, and what to do. */
export class NoBrowserError extends CrawldexError {}

/** The path of Chromium, Chrome or Edge. */
export function findBrowser(env: NodeJS.ProcessEnv): string {
  const inFolders = (name: string, folders = (env.PATH ?? '').split(delimiter)): string[] =>
    folders.filter(Boolean).map((folder) => join(folder, name));
  const given = env.CRAWLDEX_BROWSER;
  const candidates = given
    ? [given, ...inFolders(given)]
    : [
        ...COMMANDS.flatMap((name) => inFolders(name)),
        ...MAC_APPS.map((name) => `/Applications/${name}.app/Contents/MacOS/${name}`),
        ...WINDOWS_PROGRAMS.flatMap((name) =>
          inFolders(name, [env.PROGRAMFILES ?? '', env['PROGRAMFILES(X86)'] ?? '', env.LOCALAPPDATA ?? '']),
        ),
      ];
  const path = candidates.find(isProgram);
  if (path) return path;
  const cause = given ? `CRAWLDEX_BROWSER names ${given}, which is no program` : 'No browser was found';
  throw new NoBrowserError(`${cause}. Install one with "${installCommand()}", and crawl again.`);
}

function installCommand(): string {
  let system: string = process.platform;
  try {
    system = String(readFileSync('/etc/os-release', 'utf8').match(/^ID(?:_LIKE)?=.*/gm));
  } catch {
    // Only Linux has that file.
  }
  return INSTALL_COMMANDS.find(([name]) => name.test(system))?.[1] ?? 'sudo apt install chromium';
}
