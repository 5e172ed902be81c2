const WORD = /(?:\\.?|'[^']*'?|"(?:\\.?|[^"\\])*"?|[^\s\\'"])+/gs;
const QUOTED = /\\(.?)|'([^']*)'?|"((?:\\.?|[^"\\])*)"?/gs;

function unquote(word: string): string {
  return word.replace(
    QUOTED,
    (_, escaped?: string, single?: string, double?: string) =>
      escaped ?? single ?? double?.replace(/\\(["$`\\])/g, '$1') ?? '',
  );
}

/** The words of a shell line that is still being typed. The last is the one at the cursor, and may be empty. */
export function typedWords(line: string): string[] {
  const matches = [...line.matchAll(WORD)];
  const last = matches.at(-1);
  const isInWord = last !== undefined && last.index + last[0].length === line.length;
  return [...matches.map(([word]) => unquote(word)), ...(isInWord ? [] : [''])];
}
