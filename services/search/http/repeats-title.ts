/** Whether the first line of a text is its title again. The title may go on with the site's name. */
export function repeatsTitle(line: string, title: string): boolean {
  return `${title} `.startsWith(`${line} `);
}
