// Options as they are typed, and as a command takes them.

/** Splits at spaces, except within quotes. */
export function splitWords(text: string): string[] {
  const words = text.match(/(?:"[^"]*"|'[^']*'|\S)+/g) ?? [];
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, "$1$2"));
}

export function joinWords(words: string[]): string {
  return words.map((word) => (/\s/.test(word) ? `"${word}"` : word)).join(" ");
}

/** The value of `--name VALUE` or `--name=VALUE`. */
export function optionValue(words: string[], name: string): string | undefined {
  const at = words.findIndex((word) => word === name || word.startsWith(`${name}=`));
  return at < 0
    ? undefined
    : words[at] === name
      ? words[at + 1]
      : words[at]?.slice(name.length + 1);
}
