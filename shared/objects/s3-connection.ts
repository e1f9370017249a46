import type * as Sdk from '@aws-sdk/client-s3';
import { codeOf, messageOf } from '../errors/errors.ts';
import { storeError } from './store-error.ts';

const CONNECT_TIMEOUT_MS = 3000;
/** Long enough for keys that are being rotated. */
const DENIED_MS = 15_000;

export interface S3Call {
  sdk: typeof Sdk;
  client: Sdk.S3Client;
  options: { abortSignal: AbortSignal };
  /** Starts the time-out anew. */
  progressed(): void;
}

/** Runs requests under a time-out, and turns whatever goes wrong into a StoreError. */
export class S3Connection {
  readonly #endpoint: string | undefined;
  #sdk: typeof Sdk | undefined;
  #client: Sdk.S3Client | undefined;
  #region: Promise<string> | undefined;
  /** By the first word of the action, since a policy may allow reads and no writes. */
  readonly #denials = new Map<string, { since: number; until: number; error: Error }>();

  constructor(endpoint: string | undefined) {
    this.#endpoint = endpoint;
  }

  get denial(): Error | undefined {
    return [...this.#denials.values()].find(({ since, until }) => until - since >= DENIED_MS)?.error;
  }

  /** The SDK's own time-outs cover neither the search for credentials nor a body that stalls, so this one does. */
  async call<T>(action: string, timeoutMs: number, request: (call: S3Call) => Promise<T>): Promise<T> {
    this.#sdk ??= await import('@aws-sdk/client-s3');
    this.#region ??= regionOf();
    const region = await this.#region;
    this.#client ??= createClient(this.#sdk, this.#endpoint, region);
    const [sdk, client, abort] = [this.#sdk, this.#client, new AbortController()];
    const [verb] = action.split(' ');
    let timer: NodeJS.Timeout | undefined;
    try {
      const answer = await new Promise<T>((resolve, reject) => {
        timer = setTimeout(() => {
          reject(new Error(`no answer for ${Math.round(timeoutMs / 1000)} s`));
          abort.abort();
        }, timeoutMs);
        const options = { abortSignal: abort.signal };
        request({ sdk, client, options, progressed: () => timer?.refresh() }).then(resolve, reject);
      });
      this.#denials.delete(verb);
      return answer;
    } catch (cause) {
      const error = storeError(action, cause, reasonOf(cause));
      const since = this.#denials.get(verb)?.since ?? Date.now();
      if (statusOf(cause) === 403) this.#denials.set(verb, { since, until: Date.now(), error });
      throw error;
    } finally {
      clearTimeout(timer);
      timer = undefined;
    }
  }

  close(): void {
    this.#client?.destroy();
    this.#client = undefined;
  }
}

/** The S3 error code, such as NoSuchKey. */
export function nameOf(error: unknown): string {
  return error instanceof Error ? error.name : '';
}

export function statusOf(error: unknown): number | undefined {
  return (error as Partial<Sdk.S3ServiceException> | undefined)?.$metadata?.httpStatusCode;
}

/** The SDK's own search for a region would go on to ask a cloud machine's metadata service, and then fail. */
async function regionOf(): Promise<string> {
  const { AWS_REGION, AWS_DEFAULT_REGION, AWS_PROFILE } = process.env;
  const named = AWS_REGION || AWS_DEFAULT_REGION;
  if (named) return named;
  const { parseKnownFiles } = await import('@smithy/core/config');
  return (await parseKnownFiles({}))[AWS_PROFILE || 'default']?.region ?? 'us-east-1';
}

function createClient(sdk: typeof Sdk, endpoint: string | undefined, region: string): Sdk.S3Client {
  // On Node 20 the SDK would print a notice about its own future releases at every start.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= 'true';
  return new sdk.S3Client({
    endpoint,
    forcePathStyle: endpoint !== undefined,
    region,
    followRegionRedirects: true,
    // Other servers than Amazon's refuse the checksums that the SDK adds by default.
    requestChecksumCalculation: 'WHEN_REQUIRED',
    responseChecksumValidation: 'WHEN_REQUIRED',
    requestHandler: { connectionTimeout: CONNECT_TIMEOUT_MS },
  });
}

function reasonOf(error: unknown): string {
  const [name, status] = [nameOf(error), statusOf(error)];
  if (name === 'CredentialsProviderError') return 'no credentials: set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY';
  if (codeOf(error) === 'EPROTO') return 'the server does not speak TLS: try http:// in S3_ENDPOINT';
  if (!status) return messageOf(error);
  const isS3Error = error instanceof Error && 'Code' in error;
  if (!isS3Error && status >= 500) return `HTTP ${status}`;
  if (!isS3Error) return `HTTP ${status}, and not a whole S3 answer: check S3_ENDPOINT`;
  const detail = /^Unknown/.test(error.message) || error.message === name ? '' : `, ${error.message}`;
  const hint = status === 403 ? ': check AWS_ACCESS_KEY_ID, AWS_SECRET_ACCESS_KEY and their rights' : '';
  return `${name} (HTTP ${status}${detail})${hint}`;
}
