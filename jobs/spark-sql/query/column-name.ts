import type { Expression } from "../syntax/tree.ts";

/**
 * The name of a column without an alias. For a column or field it is Spark's. For anything else Spark prints
 * its own plan, which is followed here only as far as `sum(x)`, `count(1)` and `(a + 1)`.
 */
export function columnName(expression: Expression): string {
  switch (expression.kind) {
    case "name":
      return expression.parts.at(-1) ?? "";
    case "field":
      return expression.name;
    case "value":
      return expression.value.literal ?? "NULL";
    case "star":
      return "1";
    case "call": {
      const args = expression.args.map(columnName);
      const [first] = expression.args;
      if (expression.name === "cast" && first?.kind === "name") return columnName(first);
      if (!/^\w/.test(expression.name) && args.length === 2) return `(${args.join(` ${expression.name} `)})`;
      return `${expression.name}(${expression.distinct ? "DISTINCT " : ""}${args.join(", ")})`;
    }
    default:
      return expression.kind === "subquery" ? "scalarsubquery()" : expression.kind;
  }
}
