/** Where crawldex writes its progress and its warnings. `console` and pino both fit. */
export interface Log {
  info(line: string): void;
  warn(line: string): void;
  /** For a line that the next one replaces. Without it, such lines go to `info`. */
  progress?(line: string): void;
}
