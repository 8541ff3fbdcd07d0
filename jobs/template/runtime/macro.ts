import { didYouMean } from "../../../config/suggest.ts";
import { Dict } from "../python/dict.ts";
import { Instance, type KeywordArguments, refuse, Tuple, Undefined, type Value } from "../python/values.ts";
import { namesIn } from "../syntax/names.ts";
import type { MacroDefinition } from "../syntax/tree.ts";
import { evaluate } from "./evaluate.ts";
import type { Scope } from "./scope.ts";

const NO_CALLER = new Undefined(() => "this macro needs a caller; use it in {% call %}");

export class Macro extends Instance {
  readonly typeName = "macro";

  constructor(
    private readonly definition: MacroDefinition,
    private readonly home: Scope,
  ) {
    super();
  }

  override attribute(name: string) {
    return name === "name" ? this.definition.name : undefined;
  }

  override call(positional: Value[], named: KeywordArguments): string {
    const { parameters, body } = this.definition;
    const scope = this.home.inner(body);
    const given = this.bind(positional, named);
    for (const [name, value] of given) scope.set(name, value);
    const absent = parameters.filter(({ name }) => !given.has(name));
    for (const { name } of absent) {
      const explain = () => `${this.definition.name}() was given no "${name}"; pass it, or give it a default`;
      scope.set(name, new Undefined(explain));
    }
    return scope.context.render.nested(() => {
      for (const { name, fallback } of absent) if (fallback) scope.set(name, evaluate(fallback, scope));
      return scope.context.execute(body, scope);
    });
  }

  /** Binds the arguments. As in Jinja2, `caller`, `varargs` and `kwargs` need a body that reads them. */
  private bind(positional: Value[], named: KeywordArguments): Map<string, Value> {
    const { name: macro, parameters, body } = this.definition;
    const names = parameters.map(({ name }) => name);
    const reads = (name: string) => namesIn(body).read.has(name) && !names.includes(name);
    const given = new Map(
      names.slice(0, positional.length).map((name, index) => [name, positional[index] ?? null]),
    );
    const others = new Dict();
    if (reads("caller")) given.set("caller", NO_CALLER);

    for (const [name, value] of named) {
      if (names.includes(name, positional.length) || (name === "caller" && reads(name)))
        given.set(name, value);
      else if (reads("kwargs")) others.set(name, value);
      else if (names.includes(name)) refuse(`${macro}() is given "${name}" twice`);
      else refuse(`${macro}() takes no "${name}"${didYouMean(name, names)}`);
    }
    if (reads("kwargs")) given.set("kwargs", others);
    if (reads("varargs")) given.set("varargs", new Tuple(positional.slice(names.length)));
    else if (positional.length > names.length) refuse(`too many arguments for ${macro}(${names.join(", ")})`);
    return given;
  }
}
