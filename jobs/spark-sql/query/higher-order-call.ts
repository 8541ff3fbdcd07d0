import { refuseArguments } from "../functions/define.ts";
import { HIGHER_ORDER, type Lambda } from "../functions/higher-order.ts";
import type { Call } from "../syntax/tree.ts";
import { refuse } from "../unsupported.ts";
import type { Value } from "../values/value.ts";
import { lookUp, type Scope } from "./scope.ts";

export function translateHigherOrder({ name, args }: Call, scope: Scope): Value {
  const values = args
    .filter(({ kind }) => kind !== "lambda")
    .map((arg) => scope.translate.expression(arg, scope));
  const lambdas = args.flatMap((arg): Lambda[] => {
    if (arg.kind !== "lambda") return [];
    return [
      (...given) => {
        const bound = arg.parameters.map((parameter, index) => ({
          name: parameter,
          value: given[index] ?? refuse(`a lambda with ${arg.parameters.length} parameters in ${name}`),
        }));
        const outer = (scope.preferred ?? []).map((other) => ({
          ...other,
          isHidden: other.isHidden || !!lookUp(bound, [other.name]),
        }));
        return scope.translate.expression(arg.body, { ...scope, preferred: [...bound, ...outer] });
      },
    ];
  });
  const variable = `item$${scope.preferred?.length ?? 0}`;
  const rule = HIGHER_ORDER.get(name) ?? refuse(`${name} with a lambda`);
  return rule({ values, lambdas, variable }) ?? refuseArguments(values, { name });
}
