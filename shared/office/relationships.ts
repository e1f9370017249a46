import { posix } from 'node:path';
import type { Archive } from './archive.ts';
import type { Properties } from './markup.ts';
import { propertiesOf } from './properties.ts';
import { elementsOf } from './xml.ts';

/** What a part of an OOXML file refers to. */
export interface Relationships {
  /** The path of a part, or the address of a link. */
  targetOf(id: string | undefined): string | undefined;
  /** The targets of a type, such as `footnotes`. */
  ofType(type: string): string[];
}

/** With no path, those of the file as a whole. */
export async function relationshipsOf(archive: Archive, path = ''): Promise<Relationships> {
  const part = await archive.read(posix.join(posix.dirname(path), '_rels', `${posix.basename(path)}.rels`));
  const byId = new Map<string | undefined, { type: string; target: string }>();
  for (const { attributes } of elementsOf(part, 'Relationship')) {
    const { Id = '', Type = '', Target = '', TargetMode } = attributes;
    const isAddress = TargetMode === 'External' || Target.startsWith('#');
    byId.set(Id, { type: posix.basename(Type), target: isAddress ? Target : archive.resolve(path, Target) });
  }
  return {
    targetOf: (id) => byId.get(id)?.target,
    ofType: (wanted) => [...byId.values()].flatMap(({ type, target }) => (type === wanted ? [target] : [])),
  };
}

export async function packagePropertiesOf(archive: Archive): Promise<Properties> {
  const [path] = (await relationshipsOf(archive)).ofType('core-properties');
  return propertiesOf(await archive.read(path));
}
