// An ESLint rule that denies metaphors and everyday words in identifiers, where a standard term exists.

/** Each denied word, with the term to use. Words that are also standard terms, such as "least" and "share", are absent. */
const REPLACEMENTS = new Map([
  ['brief', 'request'],
  ['crowd', 'point thinning'],
  ['desk', 'temporary directory'],
  ['doubt', 'mask'],
  ['exhibit', 'map override'],
  ['fewest', 'min'],
  ['folder', 'directory'],
  ['furniture', 'map decorations'],
  ['hastened', 'accelerated'],
  ['headline', 'default field'],
  ['inquiry', 'query'],
  ['ladder', 'geometric grid'],
  ['lasting', 'time-invariant'],
  ['misfit', 'residual or deviance'],
  ['opinion', 'sub-model prediction'],
  ['patience', 'timeout'],
  ['pen', 'canvas context'],
  ['rival', 'baseline'],
  ['rung', 'grid point'],
  ['shelf', 'cache'],
  ['shore', 'boundary'],
  ['sitting', 'shared page'],
  ['spell', 'exceedance run'],
  ['stray', 'outlier or unknown key'],
  ['supplies', 'assets'],
  ['ticket', 'request id'],
  ['usual', 'default'],
  ['veil', 'mask'],
  ['voice', 'weighted expert'],
  ['wanted', 'requested or expected'],
  ['watcher', 'listener'],
  ['workshop', 'command context'],
]);

/** Stored fields, parameters, output columns and one attribute of React, whose names cannot change. */
const STABLE_NAMES = new Set([
  'veil',
  'veilAs',
  'spell',
  'spell_chance',
  'isHeadline',
  'hastened',
  'lasting',
  'lasting_range',
  'lasting_sd',
  'spellCheck',
]);

/** "MAX_RUNGS" and "maxRungs" both give "max", "rungs" and "rung". */
function splitWords(identifier) {
  const words = identifier.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? [];
  return words
    .map((word) => word.toLowerCase())
    .flatMap((word) => [word, word.replace(/s$/, ''), word.replace(/ies$/, 'y')]);
}

export const noRetiredWords = {
  meta: {
    type: 'suggestion',
    schema: [],
    messages: { retired: '"{{name}}" contains "{{word}}". Use the term "{{term}}".' },
  },
  create: (context) => ({
    'Identifier, PrivateIdentifier, JSXIdentifier'(node) {
      const { name } = node;
      const word = splitWords(name).find((candidate) => REPLACEMENTS.has(candidate));
      if (word && !STABLE_NAMES.has(name))
        context.report({ node, messageId: 'retired', data: { name, word, term: REPLACEMENTS.get(word) } });
    },
  }),
};
