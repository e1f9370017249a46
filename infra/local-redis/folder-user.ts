import { randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync, rmSync, writeFileSync } from 'node:fs';
import { connect, createServer, type Server } from 'node:net';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf } from '../../shared/errors/errors.ts';

const LONG_WAIT_MS = 10_000;

type Mark = 'user' | 'lock';

/**
 * One command among those that share a folder. It listens on a socket and leaves marks named after it. The system
 * closes the socket when the command dies, so a dead one's marks are known at once, with no time-out or process id.
 */
export class FolderUser {
  readonly #folder: string;
  readonly #id = randomBytes(6).toString('hex');
  readonly #server: Server = createServer((socket) => socket.destroy()).unref();

  constructor(folder: string) {
    this.#folder = folder;
  }

  static async enter(folder: string): Promise<FolderUser> {
    const user = new FolderUser(folder);
    await once(user.#server.listen({ path: user.#socketOf(user.#id), exclusive: true }), 'listening');
    try {
      user.#mark('user');
    } catch (error) {
      user.leave();
      throw error;
    }
    return user;
  }

  /** Runs `work` while no other command does. Each marks first and looks second, so two never miss each other. */
  async withLock<T>(work: () => Promise<T>, onLongWait: () => void): Promise<T> {
    const timer = setTimeout(onLongWait, LONG_WAIT_MS);
    try {
      for (let attempt = 1; ; attempt++) {
        this.#mark('lock');
        if (!(await this.#anyOther('lock'))) break;
        this.#unmark('lock');
        await sleep(1 + Math.random() * Math.min(attempt * 4, 100));
      }
      clearTimeout(timer);
      return await work();
    } finally {
      clearTimeout(timer);
      this.#unmark('lock');
    }
  }

  /** Stops counting as a user, and tells whether it was the last. Only call it within `withLock`. */
  async leaveAsLast(): Promise<boolean> {
    this.#unmark('user');
    return !(await this.#anyOther('user'));
  }

  /** For a process that is exiting and cannot wait: it takes every mark for a live command's. */
  isOnlyUser(): boolean {
    return this.#others('user').length === 0;
  }

  leave(): void {
    this.#unmark('user');
    this.#unmark('lock');
    this.#server.close();
  }

  #mark(mark: Mark): void {
    writeFileSync(join(this.#folder, `${this.#id}.${mark}`), '');
  }

  #unmark(mark: Mark, id = this.#id): void {
    rmSync(join(this.#folder, `${id}.${mark}`), { force: true });
  }

  #others(mark: Mark): string[] {
    return readdirSync(this.#folder).flatMap((name) => {
      const [id, kind] = name.split('.');
      return kind === mark && id !== this.#id ? [id] : [];
    });
  }

  async #anyOther(mark: Mark): Promise<boolean> {
    const alive = await Promise.all(this.#others(mark).map((id) => this.#isAliveElseClear(id)));
    return alive.includes(true);
  }

  async #isAliveElseClear(id: string): Promise<boolean> {
    const socket = connect(this.#socketOf(id));
    try {
      await once(socket, 'connect');
      return true;
    } catch (error) {
      // A frozen command's backlog fills up (EAGAIN), but it is alive.
      if (!['ECONNREFUSED', 'ENOENT', 'ENOTSOCK'].includes(codeOf(error) ?? '')) return true;
      this.#unmark('user', id);
      this.#unmark('lock', id);
      rmSync(join(this.#folder, `${id}.sock`), { force: true });
      return false;
    } finally {
      socket.destroy();
    }
  }

  #socketOf(id: string): string {
    return process.platform === 'win32' ? `\\\\.\\pipe\\crawldex-${id}` : join(this.#folder, `${id}.sock`);
  }
}
