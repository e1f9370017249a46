import { afterEach, beforeEach, expect, test } from 'vitest';
import { EndpointModel } from '../../../shared/embedding/endpoint-model.ts';
import { normalized } from '../../../shared/embedding/vector-math.ts';
import { TransientError } from '../../../shared/errors/errors.ts';
import { startEndpoint, vectorOf } from '../../support/embedding.ts';

let endpoint: Awaited<ReturnType<typeof startEndpoint>>;
beforeEach(async () => {
  endpoint = await startEndpoint();
});
afterEach(() => endpoint.stop());

const open = (isPatient = true, url = endpoint.url) => new EndpointModel('m', url, 'secret', isPatient);
const expected = (texts: string[]) => texts.map((text) => normalized(Float32Array.from(vectorOf(text, 'm'))));

test.each(['', '/', '/v1/', '/v1/embeddings'])(
  'vectors come in the order of the texts, from the path "%s"',
  async (path) => {
    expect(await open(true, new URL(endpoint.url).origin + path).embed(['one', 'two'])).toEqual(
      expected(['one', 'two']),
    );
    expect(endpoint.requests[0].authorization).toBe('Bearer secret');
  },
);

test('a rate limit is waited out by the embedder, and fails a query at once', async () => {
  const [patient, impatient] = [open(), open(false)];
  endpoint.intercept = () => ({ status: 429, headers: { 'retry-after': '1' } });
  for (const model of [patient, impatient]) await expect(model.embed(['one'])).rejects.toThrow(TransientError);
  endpoint.intercept = undefined;
  await expect(impatient.embed(['one'])).rejects.toThrow(/busy/);
  await patient.embed(['one']);
  expect(endpoint.requests).toHaveLength(3);
  expect(endpoint.requests[2].at - endpoint.requests[0].at).toBeGreaterThan(950);
});

test('a request that is too large is split, and a text that is too long is cut', async () => {
  endpoint.intercept = (input) => (input.length > 2 || input.join('').length > 600 ? { status: 413 } : undefined);
  const texts = ['a', 'b', 'c', 'long '.repeat(400), 'e'];
  expect(await open().embed(texts)).toEqual(expected(texts.with(3, 'long '.repeat(100))));
});

test.each([
  [404, '{"error":"model \\"m\\" not found, try pulling it first"}', /404.*try pulling/],
  [401, '{"error":{"message":"Incorrect API key"}}', /Incorrect API key.*CRAWLDEX_EMBEDDING_KEY/],
  [429, '{"error":{"message":"No credit","code":"insufficient_quota"}}', /No credit/],
  [400, '{"object":"error","message":"Not an embedding model"}', /Not an embedding model/],
  [200, '<html>', /did not answer with a vector/],
  [200, '{"data":[{"index":0,"embedding":[1,null]}]}', /did not answer with a vector/],
])('an answer of %i with %s is no outage', async (status, body, message) => {
  endpoint.intercept = () => ({ status, body });
  const error = await open()
    .embed(['one'])
    .catch((thrown) => thrown);
  expect([error instanceof TransientError, error.message]).toEqual([false, expect.stringMatching(message)]);
});
