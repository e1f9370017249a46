import { hash } from 'node:crypto';
import { once } from 'node:events';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { json } from 'node:stream/consumers';
import { library, QUIET, tempFolder } from './crawldex.ts';
import type { Reply } from './site.ts';

const DIMENSIONS = 160;
const SAME_MEANING: Record<string, string> = { automobile: 'car', physician: 'doctor' };

/** A sum of one arbitrary direction for each word, so that texts are as near as they have words in common. */
export function vectorOf(text: string, model = ''): number[] {
  const vector = Array<number>(DIMENSIONS).fill(0);
  for (const word of text.toLowerCase().match(/\p{L}+/gu) ?? ['']) {
    const bits = hash('sha1', model + (SAME_MEANING[word] ?? word), 'buffer');
    for (let at = 0; at < DIMENSIONS; at++) vector[at] += (bits[at >> 3] >> (at & 7)) & 1 ? 1 : -1;
  }
  return vector;
}

/** An OpenAI-compatible endpoint on loopback. `intercept` can answer in its place, or hold a request. */
export async function startEndpoint() {
  const endpoint = {
    url: '',
    /** The texts that it has given vectors for. */
    embedded: [] as string[],
    requests: [] as { at: number; input: string[]; authorization?: string }[],
    intercept: undefined as ((input: string[]) => Reply | undefined | Promise<Reply | undefined>) | undefined,
    async stop() {
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
  const server = createServer(async (request, response) => {
    if (request.url !== '/v1/embeddings') return void response.writeHead(404).end();
    const { model, input } = (await json(request)) as { model: string; input: string[] };
    endpoint.requests.push({ at: performance.now(), input, authorization: request.headers.authorization });
    const reply = await endpoint.intercept?.(input);
    if (reply) return void response.writeHead(reply.status ?? 200, reply.headers).end(reply.body);
    endpoint.embedded.push(...input);
    const data = input.map((text, index) => ({ index, embedding: vectorOf(text, model) }));
    response.end(JSON.stringify({ data: data.reverse() }));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  endpoint.url = `http://127.0.0.1:${(server.address() as AddressInfo).port}/v1`;
  return endpoint;
}

/** Gets a model and ONNX Runtime as a user's first run does. Offline it gives false and a message, but fails in CI. */
export async function hasModel(model?: string): Promise<boolean> {
  const folder = tempFolder();
  const crawldex = await library.Crawldex.open({ data: folder.path, log: QUIET });
  try {
    await crawldex.add([], { semantic: { model } });
    return true;
  } catch (error) {
    if (process.env.CI || !/could not (?:be downloaded|install)|does not give out/.test(String(error))) throw error;
    console.warn(`Skipping the tests with a real model. ${error}`);
    return false;
  } finally {
    await crawldex.close();
    folder.remove();
  }
}
