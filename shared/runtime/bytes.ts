/** The same memory as a Buffer, without a copy. */
export function asBuffer({ buffer, byteOffset, byteLength }: ArrayBufferView): Buffer {
  return Buffer.from(buffer, byteOffset, byteLength);
}

/** A copy that does not keep alive the larger text that this one was sliced from, as a V8 slice would. */
export function copyString(text: string): string {
  return ` ${text}`.slice(1);
}
