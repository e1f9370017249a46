/** A value that is there at once if it is in memory. A caller that tests for a promise then waits for nothing. */
export type Awaitable<Value> = Value | Promise<Value>;

export function andThen<Value, Result>(
  value: Awaitable<Value>,
  use: (value: Value) => Awaitable<Result>,
): Awaitable<Result> {
  return value instanceof Promise ? value.then(use) : use(value);
}

export function all<Value>(values: Awaitable<Value>[]): Awaitable<Value[]> {
  for (const value of values) if (value instanceof Promise) return Promise.all(values);
  return values as Value[];
}
