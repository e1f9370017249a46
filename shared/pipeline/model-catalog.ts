import { randomBytes } from 'node:crypto';
import type { ModelSettings } from '../embedding/model.ts';
import { CrawldexError } from '../errors/errors.ts';
import { parseJsonObject } from '../objects/json-object.ts';
import type { ObjectStore } from '../objects/object-store.ts';
import type { RedisClient } from '../redis/client.ts';
import { controlPrefix, newestJsonName, newObjectName } from './names.ts';

const MODEL_FORMAT = 1;

/** What the catalog says of search by meaning. All is undefined while that is off. */
export interface ModelState {
  /** Names the stored settings of the index's model. */
  model?: string;
  /** The generation and the model for which every committed batch has been given to the embedder. */
  embedding?: string;
  /** Changes when vectors do. */
  vectorsStamp?: string;
}

/** The model of an index. Each choice is an object that never changes, and the newest holds. */
export class ModelCatalog {
  readonly #redis: RedisClient;
  readonly #objects: ObjectStore;
  readonly #folder: string;
  readonly #key: string;
  readonly #known = new Map<string, ModelSettings>();

  constructor(redis: RedisClient, objects: ObjectStore, index: string) {
    this.#redis = redis;
    this.#objects = objects;
    this.#folder = `${index}/models/`;
    this.#key = `${controlPrefix(index)}catalog`;
  }

  /** Undefined while search by meaning is off. */
  async settingsOf({ model: name }: ModelState = {}): Promise<ModelSettings | undefined> {
    if (!name) return undefined;
    const settings = this.#known.get(name) ?? (await this.#read(name));
    if (settings) this.#known.set(name, settings);
    return settings;
  }

  /** With no settings, it turns search by meaning off. */
  async choose(settings: ModelSettings | undefined): Promise<void> {
    const name = newObjectName();
    const json = JSON.stringify({ format: MODEL_FORMAT, settings });
    await this.#objects.put(`${this.#folder}${name}.json`, Buffer.from(json), { durable: true });
    await (settings ? this.#redis.hset(this.#key, 'model', name) : this.#redis.hdel(this.#key, 'model'));
  }

  /** The name of the newest choice in the object store, unless that was for no model. */
  async findStored(): Promise<string | undefined> {
    const newest = await newestJsonName(this.#objects, this.#folder);
    return (await this.settingsOf({ model: newest })) && newest;
  }

  async setEmbedding(mark: string): Promise<void> {
    await this.#redis.hset(this.#key, 'embedding', mark);
  }

  /** Tells every search process to look for new vectors. */
  async noteNewVectors(): Promise<void> {
    await this.#redis.hset(this.#key, 'vectorsStamp', randomBytes(6).toString('hex'));
  }

  async #read(name: string): Promise<ModelSettings | undefined> {
    const key = `${this.#folder}${name}.json`;
    const bytes = await this.#objects.get(key);
    if (bytes) return parseJsonObject<{ settings?: ModelSettings }>(key, bytes, MODEL_FORMAT).settings;
    throw new CrawldexError(`${this.#objects.name} lacks ${key}: restore it, or run "crawldex reindex --semantic"`);
  }
}
