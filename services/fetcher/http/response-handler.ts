import type { HeaderList } from '../../../shared/messages/raw-record.ts';

export const MAX_HEAD_BYTES = 256 * 1024;

/** Takes a response as it arrives. Either method gives false, or throws, to hear no more. */
export interface ResponseHandler {
  /** Values are read as Latin-1. With `hasChunkFraming`, the data will come with its chunk sizes still in it. */
  onHead(status: number, headers: HeaderList, hasChunkFraming: boolean): boolean;
  onData(chunk: Buffer): boolean;
}
