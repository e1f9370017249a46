import { checkObject, checkString } from '../errors/errors.ts';
import { createTokenCounter, createVectorizer, weigh } from './features.ts';
import { readModel } from './model-file.ts';
import { bestClass, createScorer } from './naive-bayes.ts';
import { type Row, textsToClassify } from './row-fields.ts';

export interface Prediction {
  label: string;
  /** As naive Bayes reckons it: good for ordering predictions, and no true rate of being right. */
  probability: number;
}

export interface Classifier {
  readonly labels: readonly string[];
  /** The fields that it was trained on. */
  readonly labelField: string;
  readonly textFields: string[];
  /** The label of a document, or of any object with the model's text fields. */
  classify(document: Row): string;
  predict(document: Row): Prediction;
}

/** Takes the text of a model file. One that is damaged, newer or no model at all is a CrawldexError. */
export function loadClassifier(modelJson: string): Classifier {
  checkString("The model file's text", modelJson);
  const { settings, fitted } = readModel(modelJson);
  const { labels, labelField, textFields } = settings;
  const countTokens = createTokenCounter(settings.analysis, textFields, settings.lang);
  const vectorize = createVectorizer(settings, textFields);
  const score = createScorer(fitted, settings.smoothing);

  function predict(document: Row): Prediction {
    checkObject('The document', document);
    const texts = textsToClassify(document, textFields).map((text) => text ?? '');
    const scores = score(weigh(vectorize(countTokens(texts)), fitted.idf));
    const best = bestClass(scores);
    return {
      label: labels[best],
      probability: 1 / scores.reduce((sum, each) => sum + Math.exp(each - scores[best]), 0),
    };
  }

  return { labels, labelField, textFields, predict, classify: (document) => predict(document).label };
}
