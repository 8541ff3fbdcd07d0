/** Markup that is safe to send. Only `html` makes it, so no text can reach a page unescaped. */
class Markup {
  constructor(readonly text: string) {}
}

export type Html = Markup;
export type Content = Html | string | number | false | null | undefined | Content[];

export function html(literals: TemplateStringsArray, ...values: Content[]): Html {
  // Strip the template's indentation, which would be half of a large grid's bytes.
  const pieces = literals.map((literal, index) => literal.replace(/\n\s*/g, "\n") + render(values[index]));
  return new Markup(pieces.join(""));
}

function render(content: Content): string {
  if (content instanceof Markup) return content.text;
  if (Array.isArray(content)) return content.map(render).join("");
  if (content === false || content === null || content === undefined) return "";
  return String(content).replace(/[&<>"']/g, (character) => `&#${character.charCodeAt(0)};`);
}

/** A relative URL with a query string. Empty parameters are left out. */
export function link(path: string, parameters: Record<string, string | number | undefined>): string {
  const query = new URLSearchParams();
  for (const [name, value] of Object.entries(parameters)) if (value) query.set(name, String(value));
  return query.size > 0 ? `${path}?${query.toString()}` : path;
}
