const OPERATOR = /^(&&|\|\||[|;&()<]|[12]?>>?|[12]?>&[12])$/;
const PATHS_GLOBS_AND_VARIABLES = /^([\p{L}\p{N}_./@:+,=%~*?[\]{}-]|\$[A-Za-z_]|\$\{[A-Za-z_]\w*\})+$/u;

/** Spells a word so that the shell passes it on as one unchanged argument. */
export function quoteWord(word: string): string {
  return /^[\w./@:+,%-]+$/.test(word) || /^-[\w./@:+,%=-]+$/.test(word)
    ? word
    : `'${word.replaceAll("'", "'\\''")}'`;
}

/** One word is a shell line. Of several, operators, paths, globs and `$NAME` keep their meaning; the rest are data. */
export function shellLine(words: readonly string[]): string {
  if (words.length === 1) return words.join('');
  const keepsMeaning = (word: string) => OPERATOR.test(word) || PATHS_GLOBS_AND_VARIABLES.test(word);
  return words.map((word) => (keepsMeaning(word) ? word : quoteWord(word))).join(' ');
}
