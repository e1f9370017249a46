import { STATUS_CODES } from 'node:http';
import { fastifySwagger } from '@fastify/swagger';
import type { FastifySchema } from 'fastify';
import { z } from 'zod';
import { VERSION } from '../../shared/config/version.ts';
import { errorSchema } from '../../shared/web/http-error.ts';
import type { WebApp } from '../../shared/web/web-app.ts';

/** Describes the routes that are added after it and have tags, from the schemas that check their requests. */
export async function openApiRoute(app: WebApp): Promise<void> {
  await app.register(fastifySwagger, {
    openapi: {
      openapi: '3.1.0',
      info: { title: 'crawldex', version: VERSION },
      components: { securitySchemes: { token: { type: 'http', scheme: 'bearer' } } },
    },
    hideUntagged: true,
    transform: ({ schema, url }) => ({ url, schema: schema?.tags ? inJsonSchema(schema) : { hide: true } }),
  });
  app.get('/openapi.json', async () => app.swagger());
}

function inJsonSchema({ querystring, params, body, response, ...rest }: FastifySchema): FastifySchema {
  const requests = Object.entries({ querystring, params, body }).flatMap(([part, schema]) =>
    schema ? [[part, convert(schema)]] : [],
  );
  const answers = Object.entries({ ...(response as object), default: errorSchema }).map(([status, schema]) => {
    const type = schema instanceof z.ZodString ? 'text/plain' : 'application/json';
    return [
      status,
      { description: STATUS_CODES[status] ?? 'An error', content: { [type]: { schema: convert(schema) } } },
    ];
  });
  return { ...rest, ...Object.fromEntries(requests), response: Object.fromEntries(answers) };
}

function convert(schema: unknown): object {
  const { $schema, ...json } = z.toJSONSchema(schema as z.ZodType, {
    io: 'input',
    unrepresentable: 'any',
    // Zod states these bounds for every whole number.
    override({ jsonSchema }) {
      if (jsonSchema.minimum === Number.MIN_SAFE_INTEGER) delete jsonSchema.minimum;
      if (jsonSchema.maximum === Number.MAX_SAFE_INTEGER) delete jsonSchema.maximum;
    },
  });
  return json;
}
