import { once } from 'node:events';
import { connect, type Socket } from 'node:net';
import { type RedisAddress, targetOf } from '../../shared/redis/address.ts';

/** A bare connection for starting and stopping Redis. It lets Redis load its data while ioredis is still loading. */
export class Control {
  readonly socket: Socket;
  readonly closed: Promise<void>;

  constructor(socket: Socket) {
    this.socket = socket.setEncoding('latin1').on('error', () => {});
    this.closed = new Promise((resolve) => socket.once('close', () => resolve()));
  }

  /** Undefined if no Redis is there. One that is still loading its data counts. */
  static async open(address: RedisAddress): Promise<Control | undefined> {
    const { path, host, port = 0, password } = targetOf(address).options;
    const control = new Control(path ? connect(path) : connect(port, host));
    try {
      await once(control.socket, 'connect');
      if (!password || (await control.ask(`AUTH ${password}`)) === '+OK') return control;
    } catch {}
    control.socket.destroy();
    return undefined;
  }

  /** Gives a one-line answer with its sign, or the text of a long one. Undefined if the connection closes first. */
  ask(command: string): Promise<string | undefined> {
    return new Promise((resolve) => {
      if (this.socket.destroyed) return resolve(undefined);
      let text = '';
      const finish = (answer?: string) => {
        this.socket.off('data', read).off('close', close);
        resolve(answer);
      };
      const close = () => finish();
      const read = (chunk: string) => {
        text += chunk;
        const lineEnd = text.indexOf('\r\n');
        if (lineEnd < 0) return;
        if (!text.startsWith('$')) return finish(text.slice(0, lineEnd));
        const body = text.slice(lineEnd + 2);
        if (body.length >= Number(text.slice(1, lineEnd)) + 2) finish(body);
      };
      this.socket.on('data', read).on('close', close).write(`${command}\r\n`);
    });
  }
}
