/** A table's cell without the quotation marks that a spreadsheet puts around it. */
export function unquote(cell: string): string {
  return cell.length > 1 && cell[0] === '"' && cell.endsWith('"') ? cell.slice(1, -1).replaceAll('""', '"') : cell;
}
