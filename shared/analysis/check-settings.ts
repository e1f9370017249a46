import { UsageError } from '../errors/errors.ts';
import { createChineseSegmenter } from './jieba.ts';
import { compileSchema } from './schema/chain.ts';
import { FILE_PARAMETERS } from './schema/component.ts';
import { type AnalysisSettings, settingsShape } from './settings.ts';

export const analysisSettingsSchema = settingsShape.superRefine((settings, context) => {
  try {
    checkAnalysisSettings(settings);
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    context.addIssue({ code: 'custom', message: error.message });
  }
});

interface FileReference {
  holder: Record<string, unknown>;
  parameter: string;
  paths: string;
}

function fileReferences({ schema, jieba = {} }: AnalysisSettings): FileReference[] {
  const parts = schema?.analyzers.flatMap(({ charFilters = [], tokenizer, filters = [] }) => {
    return [...charFilters, tokenizer, ...filters];
  });
  return [jieba, ...(parts ?? [])].flatMap((holder: Record<string, unknown>) =>
    FILE_PARAMETERS.flatMap((parameter) => {
      const paths = holder[parameter];
      return typeof paths === 'string' ? { holder, parameter, paths } : [];
    }),
  );
}

/** Gives settings that hold the lines of every file they named, so that any worker on any machine can use them. */
export async function inlineAnalysisFiles(
  settings: AnalysisSettings,
  readText: (path: string) => Promise<string>,
): Promise<AnalysisSettings> {
  const inlined = structuredClone(settings);
  for (const { holder, parameter, paths } of fileReferences(inlined)) {
    // As in Lucene, commas part several files.
    const files = paths.split(/(?<!\\),/).map((path) => path.trim().replaceAll('\\,', ','));
    const texts = await Promise.all(files.map((path) => readText(path)));
    holder[parameter] = texts.flatMap((text) =>
      text
        .replace(/^\ufeff/, '')
        .trimEnd()
        .split(/\r\n|[\r\n]/),
    );
  }
  checkAnalysisSettings(inlined);
  return inlined;
}

/** Refuses an unknown type or parameter, or a bad line, without loading any dictionary. */
function checkAnalysisSettings({ schema, jieba }: AnalysisSettings): void {
  if (schema) compileSchema(schema);
  if (Array.isArray(jieba?.userDictionary)) createChineseSegmenter(jieba.userDictionary);
}

export function refuseUnreadFiles(settings: AnalysisSettings): void {
  const [unread] = fileReferences(settings);
  if (!unread) return;
  const { parameter, paths } = unread;
  throw new UsageError(`"${parameter}" names the file ${paths}: read it with inlineAnalysisFiles, or give its lines`);
}
