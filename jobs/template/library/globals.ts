import { checkItems, spendSteps } from "../limits.ts";
import { type Builtin, Callable, entryOf, takes } from "../python/builtin.ts";
import { DICT_METHODS } from "../python/collection-methods.ts";
import { Dict } from "../python/dict.ts";
import { asIndex, Instance, type KeywordArguments, Range, refuse, type Value } from "../python/values.ts";

export class Namespace extends Instance {
  readonly typeName = "namespace";

  constructor(readonly attributes: Dict) {
    super();
  }

  override attribute(name: string) {
    return this.attributes.get(name);
  }

  override attributeNames() {
    return this.attributes.attributeNames();
  }
}

class Cycler extends Instance {
  readonly typeName = "cycler";
  private readonly items: Value[];
  private position = 0;

  constructor(items: Value[]) {
    super();
    this.items = items.length ? items : refuse("cycler needs at least one item");
  }

  override attribute(name: string): Value | undefined {
    const at = (position: number) => this.items[position % this.items.length] ?? null;
    const reset = () => {
      this.position = 0;
      return null;
    };
    if (name === "next") return new Callable(name, () => at(this.position++));
    if (name === "reset") return new Callable(name, reset);
    return name === "current" ? at(this.position) : undefined;
  }
}

const FUNCTIONS: Record<string, Builtin<null>> = {
  range: takes("start stop? step?", range),
  dict: (_, positional, named) => dictOf(positional, named),
  namespace: (_, positional, named) => new Namespace(dictOf(positional, named)),
  cycler: (_, items) => new Cycler(items),
  joiner: takes("sep?", (_, separator = ", ") => {
    let calls = 0;
    return new Callable("joiner", () => (calls++ ? separator : ""));
  }),
};

export const GLOBAL_NAMES = Object.keys(FUNCTIONS);

export function globalFunction(name: string): Value | undefined {
  const builtin = entryOf(FUNCTIONS, name);
  return builtin && new Callable(name, (positional, named) => builtin(null, positional, named));
}

function dictOf(positional: Value[], named: KeywordArguments): Dict {
  const dict = new Dict();
  DICT_METHODS.update?.(dict, positional, named);
  return dict;
}

function range(_: null, first: Value, second?: Value, third: Value = 1n): Range {
  const exact = (bound: Value) => (typeof bound === "bigint" ? bound : BigInt(asIndex(bound)));
  const [start, stop] = second === undefined ? [0n, exact(first)] : [exact(first), exact(second)];
  const step = exact(third) || refuse("a range's step cannot be zero");
  const length = Math.max(Number((stop - start + step - (step > 0n ? 1n : -1n)) / step), 0);
  checkItems(length);
  spendSteps(length);
  return new Range(Array.from({ length }, (_, index) => start + BigInt(index) * step));
}
