import { CrawldexError } from '../../shared/errors/errors.ts';
import { OLDEST_REDIS } from '../../shared/redis/info.ts';
import { findOnPath } from './programs.ts';

const KEYRING = '/usr/share/keyrings/redis-archive-keyring.gpg';

/** By package manager. `SUDO ` stands for whatever gives the rights of root. */
const COMMANDS = {
  brew: 'brew install redis',
  dnf: 'SUDO dnf install -y valkey',
  pacman: 'SUDO pacman -S --needed --noconfirm valkey',
  apk: 'SUDO apk add redis',
  zypper: 'SUDO zypper install -y redis',
  'apt-get': 'SUDO apt-get update && SUDO apt-get install -y redis-server',
};

/** Adds the package source of Redis's makers, for a system such as Ubuntu 22.04 whose own package is too old. */
const FROM_REDIS_SOURCE = [
  'SUDO apt-get install -y lsb-release curl gpg',
  `curl -fsSL https://packages.redis.io/keys/deb | SUDO gpg --dearmor --yes -o ${KEYRING}`,
  `SUDO chmod 644 ${KEYRING}`,
  `echo deb '[signed-by=${KEYRING}]' https://packages.redis.io/deb $(lsb_release -cs) main | SUDO tee /etc/apt/sources.list.d/redis.list`,
  COMMANDS['apt-get'],
].join(' && ');

/** Neither the system nor Docker has a Redis. */
export class NoRedisError extends CrawldexError {
  /** A line for `sh` that installs one, where this system has a package manager that we know. */
  readonly installCommand: string | undefined;

  /** `problem` is what kept the system's package from being unpacked, if that was tried and failed. */
  constructor(problem: string | undefined) {
    const command = installCommand(problem === undefined);
    const advice = command ? `run "${command}"` : adviceWithoutCommand();
    super(`Found no Redis ${OLDEST_REDIS} or later${problem ? ` (${problem})` : ''}: ${advice}, or set REDIS_URL`);
    this.installCommand = command;
  }
}

/** On a system with apt, a package that could be unpacked and still gave no Redis is too old. */
function installCommand(wasUnpacked: boolean): string | undefined {
  if (process.platform === 'win32') return undefined;
  const [manager, command] = Object.entries(COMMANDS).find(([name]) => findOnPath(name)) ?? [];
  const sudo = process.getuid?.() === 0 ? '' : findOnPath('doas') && !findOnPath('sudo') ? 'doas ' : 'sudo ';
  return (manager === 'apt-get' && wasUnpacked ? FROM_REDIS_SOURCE : command)?.replaceAll('SUDO ', sudo);
}

function adviceWithoutCommand(): string {
  if (process.platform === 'win32') return 'run crawldex in WSL, or start Docker Desktop';
  if (process.platform === 'darwin') return `install Homebrew and run "${COMMANDS.brew}"`;
  return 'install redis-server or valkey-server';
}
