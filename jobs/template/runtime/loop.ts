import { checkCharacters } from "../limits.ts";
import { Callable, entryOf } from "../python/builtin.ts";
import { equals } from "../python/compare.ts";
import { Instance, isTrue, iterate, refuse, Tuple, Undefined, type Value } from "../python/values.ts";
import { namesIn } from "../syntax/names.ts";
import type { Expression, For } from "../syntax/tree.ts";
import { assign, evaluate } from "./evaluate.ts";
import type { Scope } from "./scope.ts";

export function runLoop(node: For, items: Value, scope: Scope, depth = 0): string {
  const source = node.cond ? passing(node.target, node.cond, items, scope) : iterate(items);
  const loop = new Loop(source, depth, (children) => {
    if (!node.recursive) refuse('to call loop(), add "recursive" to the for tag');
    return scope.context.render.nested(() => runLoop(node, children, scope, depth + 1));
  });
  let text = "";
  const lost = new Map<string, number>();
  for (let item; (item = loop.advance()) !== undefined;) {
    const turn = scope.inner(node.body);
    turn.setInTurn = lost;
    assign(node.target, item, turn);
    if (node.recursive || namesIn(node.body).read.has("loop")) turn.set("loop", loop);
    text += scope.context.execute(node.body, turn);
    checkCharacters(text.length);
    for (const [name, line] of turn.lost ?? []) if (!turn.owns(name)) lost.set(name, line);
  }
  if (depth === 0 && lost.size > 0) scope.lost = new Map([...(scope.lost ?? []), ...lost]);
  return node.else_ && loop.isEmpty() ? scope.context.execute(node.else_, scope.inner(node.else_)) : text;
}

/** Lazy, because the condition may read a namespace that the body changes. */
function* passing(target: Expression, cond: Expression, items: Value, scope: Scope): Iterator<Value> {
  for (const item of iterate(items)) {
    const trial = scope.inner();
    assign(target, item, trial);
    // Jinja2 yields an unpacked item as a tuple, whatever its original type.
    if (isTrue(evaluate(cond, trial))) yield target.typename === "Tuple" ? evaluate(target, trial) : item;
  }
}

/** The `loop` variable. It reads ahead only as far as the attribute asked for needs. */
class Loop extends Instance {
  readonly typeName = "loop";
  private readonly seen: Value[] = [];
  private index = -1;
  private lastChanged: Value = null;

  private readonly attributes: Record<string, () => Value> = {
    index: () => BigInt(this.index + 1),
    index0: () => BigInt(this.index),
    revindex: () => BigInt(this.size() - this.index),
    revindex0: () => BigInt(this.size() - this.index - 1),
    length: () => BigInt(this.size()),
    first: () => this.index === 0,
    last: () => this.itemAt(this.index + 1) === undefined,
    depth: () => BigInt(this.depth + 1),
    depth0: () => BigInt(this.depth),
    previtem: () => this.neighbour(-1, "previous"),
    nextitem: () => this.neighbour(1, "next"),
    cycle: () =>
      new Callable("cycle", (items) =>
        items.length ? (items[this.index % items.length] ?? null) : refuse("cycle needs items"),
      ),
    changed: () =>
      new Callable("changed", (values) => !equals(this.lastChanged, (this.lastChanged = new Tuple(values)))),
  };

  constructor(
    private readonly source: Iterator<Value>,
    private readonly depth: number,
    private readonly recurse: (items: Value) => string,
  ) {
    super();
  }

  advance(): Value | undefined {
    return this.itemAt(++this.index);
  }

  isEmpty(): boolean {
    return this.seen.length === 0;
  }

  override attribute(name: string) {
    return entryOf(this.attributes, name)?.();
  }

  override attributeNames() {
    return Object.keys(this.attributes);
  }

  override call([items = null]: Value[]) {
    return this.recurse(items);
  }

  override size(): number {
    this.itemAt(Infinity);
    return this.seen.length;
  }

  private itemAt(index: number): Value | undefined {
    while (this.seen.length <= index) {
      const next = this.source.next();
      if (next.done) break;
      this.seen.push(next.value);
    }
    return this.seen[index];
  }

  private neighbour(offset: number, which: string): Value {
    const item = this.itemAt(this.index + offset);
    return item === undefined
      ? new Undefined(() => `there is no ${which} item; test it with "is defined"`)
      : item;
  }
}
