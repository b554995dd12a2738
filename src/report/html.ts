// Builds HTML. Every content is escaped as text unless it is an instance of Html.
import { escapeMarkup } from '../base/markup';

export class Html {
  constructor(readonly markup: string) {}
}

type Content = Html | string | number | null | undefined | false | Content[];

function toMarkup(content: Content): string {
  if (content instanceof Html) return content.markup;
  if (Array.isArray(content)) return content.map(toMarkup).join('');
  return content === 0 || content ? escapeMarkup(String(content)) : '';
}

/** `opening` is a tag's name and any attributes, and is never the user's text. */
export function createTag(opening: string, ...contents: Content[]): Html {
  const [name] = opening.split(' ');
  return new Html(
    `<${opening}>${toMarkup(contents)}</${name}>${/^(t[dh]|code|b|span)$/.test(name) ? '' : '\n'}`,
  );
}
