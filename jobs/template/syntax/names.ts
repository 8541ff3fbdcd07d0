import { type AnyNode, type Block, type Body, childrenOf, descendantsOf, type Expression } from "./tree.ts";

interface Names {
  /** Read or assigned by the body itself, outside the scopes nested in it. */
  mentioned: Set<string>;
  /** Assigned, unconditionally, before the body itself reads them. */
  assignedFirst: Set<string>;
  /** Read at any depth. `loop`, `caller`, `varargs` and `kwargs` are defined only if listed here. */
  read: Set<string>;
  /** Defined at any depth. */
  blocks: Block[];
}

const analysed = new WeakMap<Body, Names>();

/** The names that a body reads and assigns. Jinja2 resolves names from these, at compile time. */
export function namesIn(body: Body): Names {
  const names = analysed.get(body) ?? analyse(body);
  analysed.set(body, names);
  return names;
}

function analyse(body: Body): Names {
  const mentioned = new Set<string>();
  const assignedFirst = new Set<string>();

  function visit(node: AnyNode, conditional: boolean): void {
    const [parts, assigned] = ownParts(node);
    if (node.typename === "Symbol") mentioned.add(node.value);
    for (const part of parts) visit(part, conditional || node.typename === "If");
    for (const name of assigned) {
      if (!conditional && !mentioned.has(name)) assignedFirst.add(name);
      mentioned.add(name);
    }
  }

  visit(body, false);
  const nodes = descendantsOf(body);
  const blocks = nodes.filter((node) => node.typename === "Block");
  const read = nodes.flatMap((node) => (node.typename === "Symbol" ? [node.value] : []));
  // A scoped block may be overridden by one that reads `loop`, so assume that it is read.
  if (blocks.some(({ scoped }) => scoped)) read.push("loop");
  return { mentioned, assignedFirst, read: new Set(read), blocks };
}

/** The parts of a node that run in the scope around it, and the names that it then assigns there. */
function ownParts(node: AnyNode): [AnyNode[], string[]] {
  switch (node.typename) {
    case "Set":
      return [
        node.target.typename === "Attribute" ? [node.value, node.target] : [node.value],
        assignedBy(node.target),
      ];
    case "Capture":
      return node.target ? [[], assignedBy(node.target)] : [childrenOf(node.filters), []];
    case "For":
      return [[node.items], []];
    case "With":
      return [node.bindings.map(({ value }) => value), []];
    case "Macro":
      return [[], [node.name]];
    case "Caller":
      return [[node.call], []];
    case "Import":
      return [[node.template], [node.alias]];
    case "FromImport":
      return [[node.template], node.names.map(({ alias }) => alias)];
    case "Block":
      return [[], []];
    default:
      return [childrenOf(node), []];
  }
}

export function assignedBy(target: Expression): string[] {
  if (target.typename === "Tuple") return target.children.flatMap(assignedBy);
  return target.typename === "Symbol" ? [target.value] : [];
}
