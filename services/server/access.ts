import { randomBytes } from 'node:crypto';
import { Gate } from '../../shared/web/gate.ts';
import { WrongTokens } from '../../shared/web/wrong-tokens.ts';
import type { Engine } from '../app/engine.ts';

interface Access {
  adminToken: string;
  secret: string;
  admin: Gate;
  /** Without a search token, anyone may search. */
  search: Gate | undefined;
}

export async function openAccess(engine: Engine): Promise<Access> {
  const { config, redis, namespace } = engine;
  const adminToken = config.adminToken ?? (await keptSecret(engine, 'admin-token'));
  const secret = await keptSecret(engine, 'signing-secret');
  const common = { secret, wrongTokens: new WrongTokens(redis, namespace) };
  const admin = new Gate({ ...common, role: 'admin', token: adminToken });
  const token = config.searchToken;
  return {
    adminToken,
    secret,
    admin,
    search: token ? new Gate({ ...common, role: 'search', token, above: admin }) : undefined,
  };
}

/** Made by the first server of an index, and the same for all others and after a restart. */
async function keptSecret({ redis, namespace }: Engine, name: string): Promise<string> {
  const [key, made] = [`${namespace}:${name}`, randomBytes(20).toString('hex')];
  await redis.set(key, made, 'NX');
  return (await redis.get(key)) ?? made;
}
