import { onTestFinished } from 'vitest';
import { type ConnectOptions, connectRedis } from '../../../shared/redis/connect.ts';

/** A client that is closed when the test ends, and the outages that it has reported. */
export async function connect(url: string, options: ConnectOptions & { cluster?: boolean } = {}) {
  const outages: string[] = [];
  const onOutage = (line: string) => outages.push(line);
  const client = await connectRedis({ url, cluster: options.cluster ?? false }, { ...options, onOutage });
  onTestFinished(() => client.disconnect());
  return { client, outages };
}

/** The class and message of the error, as in "UsageError: …". */
export function refusal(url: string, cluster = false): Promise<string> {
  return connect(url, { cluster }).then(() => 'connected', String);
}
