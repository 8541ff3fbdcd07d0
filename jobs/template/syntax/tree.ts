/** The syntax tree of a Jinja2 template. */
type Node<Name extends string, Fields> = { typename: Name; lineno: number } & Fields;

export interface Arguments {
  positional: Expression[];
  named: [string, Expression][];
  /** `*list` and `**dict`. */
  spread?: Expression;
  spreadNamed?: Expression;
}

export interface FilterCall {
  name: string;
  args: Arguments;
}

export type Call = Node<"FunCall", { callee: Expression; args: Arguments }>;

export type Expression =
  | Call
  | Node<"Symbol", { value: string }>
  | Node<"Literal", { value: string | bigint | number | boolean | null }>
  | Node<"Array" | "Tuple", { children: Expression[] }>
  | Node<"Dict", { pairs: [Expression, Expression][] }>
  | Node<"Attribute", { target: Expression; name: string }>
  | Node<"Item", { target: Expression; key: Expression }>
  | Node<"Slice", { target: Expression; bounds: (Expression | null)[] }>
  | Node<"Filter" | "Is", { input: Expression } & FilterCall>
  | Node<"InlineIf", { cond: Expression; body: Expression; else_: Expression | null }>
  | Node<"Or" | "And" | "Pow", { left: Expression; right: Expression }>
  | Node<"Binary", { operator: string; left: Expression; right: Expression }>
  | Node<"Compare", { first: Expression; rest: { operator: string; operand: Expression }[] }>
  | Node<"Not" | "Neg" | "Pos", { target: Expression }>;

export interface Body {
  typename: "NodeList";
  children: Statement[];
}

export interface MacroDefinition {
  name: string;
  parameters: { name: string; fallback: Expression | null }[];
  body: Body;
}

export type For = Node<
  "For",
  {
    target: Expression;
    items: Expression;
    cond: Expression | null;
    recursive: boolean;
    body: Body;
    else_: Body | null;
  }
>;
export type Block = Node<"Block", { name: string; scoped: boolean; required: boolean; body: Body }>;
export type Include = Node<"Include", { template: Expression; ignoreMissing: boolean; withContext: boolean }>;
export type Import = Node<"Import", { template: Expression; alias: string; withContext: boolean }>;
export type FromImport = Node<
  "FromImport",
  { template: Expression; names: { name: string; alias: string }[]; withContext: boolean }
>;

export type Statement =
  | For
  | Block
  | Include
  | Import
  | FromImport
  | Node<"Text", { value: string }>
  | Node<"Output", { value: Expression }>
  | Node<"If", { cond: Expression; body: Body; else_: Body | null }>
  | Node<"Set", { target: Expression; value: Expression }>
  /** A `set` block, or without a target a `filter` block. */
  | Node<"Capture", { target: Expression | null; filters: FilterCall[]; body: Body }>
  | Node<"With", { bindings: { target: Expression; value: Expression }[]; body: Body }>
  | Node<"Macro", MacroDefinition>
  | Node<"Caller", MacroDefinition & { call: Call }>
  | Node<"Do", { value: Expression }>
  | Node<"Extends", { template: Expression }>;

export type AnyNode = Expression | Statement | Body;

/** The nodes directly inside a node, a list of nodes, or any other part of the tree. */
export function childrenOf(part: unknown): AnyNode[] {
  if (typeof part !== "object" || part === null) return [];
  return Object.values(part).flatMap((field: unknown) =>
    typeof field === "object" && field !== null && "typename" in field
      ? [field as AnyNode]
      : childrenOf(field),
  );
}

export function descendantsOf(part: unknown): AnyNode[] {
  return childrenOf(part).flatMap((child) => [child, ...descendantsOf(child)]);
}
