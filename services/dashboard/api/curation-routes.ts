import { z } from 'zod';
import type { Pin, Synonym } from '../../../shared/curation/curation.ts';
import { newPinSchema, newSynonymSchema } from '../../../shared/curation/schemas.ts';
import { HttpError } from '../../../shared/web/http-error.ts';
import type { WebApp } from '../../../shared/web/web-app.ts';
import type { Dashboard } from '../dashboard.ts';
import { described } from './schemas.ts';

const TAG = 'Synonyms and pins';

const added = { id: z.string(), addedAt: z.string() };
const synonym = newSynonymSchema.required().extend(added) satisfies z.ZodType<Synonym>;
const pin = newPinSchema.extend(added) satisfies z.ZodType<Pin>;
const withId = z.object({ id: z.string() });

export function curationRoutes(app: WebApp, { operator }: Dashboard): void {
  app.get(
    '/api/synonyms',
    { schema: described(TAG, 'List the synonyms, oldest first', z.object({ synonyms: z.array(synonym) })) },
    async () => ({ synonyms: await operator.synonyms() }),
  );
  app.post(
    '/api/synonyms',
    { schema: { ...described(TAG, 'Add a synonym', synonym, 201), body: newSynonymSchema } },
    async ({ body }, reply) => reply.code(201).send(await operator.addSynonym(body)),
  );
  app.get(
    '/api/pins',
    { schema: described(TAG, 'List the pins, oldest first', z.object({ pins: z.array(pin) })) },
    async () => ({ pins: await operator.pins() }),
  );
  app.post(
    '/api/pins',
    { schema: { ...described(TAG, 'Put a document first for a query', pin, 201), body: newPinSchema } },
    async ({ body }, reply) => reply.code(201).send(await operator.addPin(body)),
  );

  for (const [noun, method] of [
    ['synonym', 'removeSynonym'],
    ['pin', 'removePin'],
  ] as const) {
    const schema = { ...described(TAG, `Remove a ${noun}`, withId), params: withId };
    app.delete(`/api/${noun}s/:id`, { schema }, async ({ params: { id } }) => {
      if (!(await operator[method](id))) throw new HttpError(404, `There is no such ${noun}`);
      return { id };
    });
  }
}
