/** Where crawldex tells what it does and what troubles it. `console` and pino both fit. */
export interface Log {
  info(line: string): void;
  warn(line: string): void;
}
