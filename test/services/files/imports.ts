import { readImport } from '../../../services/files/read-import.ts';
import { Warnings } from '../../../shared/text-files/warnings.ts';
import { collect } from '../../shared/text-files/files.ts';

/** What an import gives, with each problem and warning as one line. */
export async function importAll(paths, options) {
  const found = new Warnings();
  const items = await collect(readImport([paths].flat(), options, found));
  const warnings = found.list.map(({ place, reason, count }) => `${place}: ${reason} (${count})`);
  const records = items.flatMap((item) => item.record ?? []);
  const problems = items.flatMap(({ problem }) => (problem ? `${problem.place}: ${problem.reason}` : []));
  return { records, documents: records.map((record) => record.document), problems, warnings };
}
