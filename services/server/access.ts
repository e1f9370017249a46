import { randomBytes } from 'node:crypto';
import { LoginThrottle } from '../../shared/web/login-throttle.ts';
import { TokenAuth } from '../../shared/web/token-auth.ts';
import type { ServedIndex } from './served-index.ts';

interface Access {
  adminToken: string;
  secret: string;
  admin: TokenAuth;
  /** Without a search token, anyone may search. */
  search: TokenAuth | undefined;
}

export async function openAccess(index: ServedIndex): Promise<Access> {
  const { config, redis, namespace } = index;
  const adminToken = config.adminToken ?? (await keptSecret(index, 'admin-token'));
  const secret = await keptSecret(index, 'signing-secret');
  const common = { secret, throttle: new LoginThrottle(redis, namespace) };
  const admin = new TokenAuth({ ...common, role: 'admin', token: adminToken });
  const token = config.searchToken;
  return {
    adminToken,
    secret,
    admin,
    search: token ? new TokenAuth({ ...common, role: 'search', token, above: admin }) : undefined,
  };
}

/** Made by the first server of an index, and the same for all others and after a restart. */
async function keptSecret({ redis, namespace }: ServedIndex, name: string): Promise<string> {
  const [key, made] = [`${namespace}:${name}`, randomBytes(20).toString('hex')];
  await redis.set(key, made, 'NX');
  return (await redis.get(key)) ?? made;
}
