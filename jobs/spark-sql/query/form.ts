// Spark takes `a + b` and `b + a` for the same key of GROUP BY. Expressions that it cannot tell apart have one form.

import type { Query } from "../syntax/tree.ts";
import { sparkName } from "../values/types.ts";
import type { Form, Term } from "./columns.ts";

/** Neither the order of their operands matters, nor where the brackets are. */
const COMMUTATIVE = new Set(["+", "*", "&", "|", "^", "and", "or", "greatest", "least"]);
const SYMMETRIC = new Set(["=", "<>", "<=>", "<!>"]);
const MIRRORED = new Map(Object.entries({ ">": "<", ">=": "<=" }));

export const textOfForm = ({ form, sql }: Term) => (form ? `${form.head}(${form.operands.join()})` : sql);

/** A subquery's SQL has other aliases each time, so it is known by how it is written. */
export const textOfQuery = (query: Query) =>
  JSON.stringify(query, (key, part: unknown) =>
    key === "at" ? undefined : part instanceof Map ? [...part] : part,
  );

export function formOf(name: string, args: Term[], { type }: Term): Form {
  const head = `${MIRRORED.get(name) ?? name} ${sparkName(type)}`;
  const isCommutative = COMMUTATIVE.has(name);
  const operands = args.flatMap((arg) =>
    isCommutative && arg.form?.head === head ? arg.form.operands : textOfForm(arg),
  );
  if (MIRRORED.has(name)) operands.reverse();
  if (isCommutative || SYMMETRIC.has(name)) operands.sort();
  if (name === "in") operands.push(...operands.splice(1).sort());
  return { head, operands };
}
