// A link that carries a model's text. It is in the fragment, which a browser sends to no server.

const PREFIX = "#model=";

export function linkTo(model: string): string {
  return location.href.replace(/#.*/s, "") + PREFIX + encodeURIComponent(model);
}

/** The model in the page's address, which then forgets it. Null if the link was damaged. */
export function takeLinkedModel(): string | undefined | null {
  if (!location.hash.startsWith(PREFIX)) return undefined;
  const encoded = location.hash.slice(PREFIX.length);
  history.replaceState(null, "", location.href.replace(/#.*/s, ""));
  try {
    return decodeURIComponent(encoded);
  } catch {
    return null;
  }
}
