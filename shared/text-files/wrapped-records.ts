const MAX_DEPTH = 3;

export type JsonObject = Record<string, unknown>;

export interface WrappedRecords {
  /** Such as `data.items`. */
  path: string;
  records: unknown[];
}

export function isObject(value: unknown): value is JsonObject {
  return Object.prototype.toString.call(value) === '[object Object]';
}

/**
 * The lists of objects in a wrapper such as `{"total": 2, "items": […]}`. Where there are several, and some start
 * with what the caller wants, it gives only those.
 */
export function wrappedRecords(wrapper: JsonObject, isWanted: (record: JsonObject) => boolean): WrappedRecords[] {
  const lists = listsIn(wrapper, '', MAX_DEPTH);
  const wanted = lists.filter(({ records: [first] }) => isObject(first) && isWanted(first));
  return wanted.length > 0 ? wanted : lists;
}

function listsIn(holder: JsonObject, prefix: string, depth: number): WrappedRecords[] {
  return Object.entries(holder).flatMap(([key, value]) => {
    if (Array.isArray(value)) return isObject(value[0]) ? { path: prefix + key, records: value } : [];
    return isObject(value) && depth > 1 ? listsIn(value, `${prefix}${key}.`, depth - 1) : [];
  });
}
