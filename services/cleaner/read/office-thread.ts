import { messageOf } from '../../../shared/errors/errors.ts';
import { type OfficeHtml, officeToHtml } from '../../../shared/office/office-to-html.ts';
import type { Refusal } from './reader-thread.ts';

export default function readOfficeHtml(bytes: Uint8Array): Promise<OfficeHtml | Refusal> {
  return officeToHtml(bytes).catch((error) => ({ cause: messageOf(error) }));
}
