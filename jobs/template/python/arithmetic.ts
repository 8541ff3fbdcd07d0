import { checkItems, LIMITS, spendSteps } from "../limits.ts";
import { finite, fromRatio, isNegative, magnitude, toRatio } from "./float.ts";
import { percentFormat } from "./format.ts";
import { repeat } from "./text.ts";
import { toText } from "./to-text.ts";
import { isInt, isNumber, refuse, Tuple, typeOf, type Value } from "./values.ts";

const INT_LIMIT = 10n ** BigInt(LIMITS.digits);

const ON_INTS: Record<string, (a: bigint, b: bigint) => bigint | number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": fromRatio,
  "//": (a, b) => (a - intModulo(a, b)) / b,
  "%": intModulo,
  "**": intPower,
};

const ON_FLOATS: Record<string, (a: number, b: number) => number> = {
  "+": (a, b) => a + b,
  "-": (a, b) => a - b,
  "*": (a, b) => a * b,
  "/": (a, b) => a / b,
  "//": floatQuotient,
  "%": floatModulo,
  "**": floatPower,
};

export function calculate(operator: string, left: Value, right: Value): Value {
  if (operator === "~") return toText(left) + toText(right);
  const result =
    isNumber(left) && isNumber(right) ? onNumbers(operator, left, right) : onSequences(operator, left, right);
  if (result !== undefined) return result;
  const mixed = typeof left === "string" || typeof right === "string";
  const remedy = mixed ? "; convert text with | int, or join it with ~" : "";
  return refuse(`cannot apply ${operator} to ${typeOf(left)} and ${typeOf(right)}${remedy}`, left, right);
}

/** Returns a number, with a bool converted to 0 or 1 as in Python. Throws for any other type. */
export function asNumber(value: Value): bigint | number {
  if (!isNumber(value))
    refuse(`expected a number, not ${typeOf(value)}; convert it with | int or | float`, value);
  return typeof value === "boolean" ? BigInt(value) : value;
}

function onNumbers(operator: string, left: bigint | number | boolean, right: bigint | number | boolean) {
  if (!right && ["/", "//", "%"].includes(operator)) refuse("division by zero");
  const result =
    isInt(left) && isInt(right)
      ? ON_INTS[operator]?.(BigInt(left), BigInt(right))
      : ON_FLOATS[operator]?.(finite(Number(left)), finite(Number(right)));
  if (typeof result === "bigint" && magnitude(result) >= INT_LIMIT) tooLong();
  return typeof result === "number" ? finite(result) : result;
}

function onSequences(operator: string, left: Value, right: Value): Value | undefined {
  if (operator === "%" && typeof left === "string") return percentFormat(left, right);
  if (operator === "+" && typeof left === "string" && typeof right === "string") return left + right;
  if (operator === "*" && isInt(left)) return onSequences(operator, isInt(right) ? null : right, left);
  if (operator === "*" && typeof left === "string" && isInt(right)) return repeat(left, Number(right));

  const [first, second] = [itemsOf(left), itemsOf(right)];
  let items: Value[];
  if (operator === "+" && first && second && typeOf(left) === typeOf(right)) {
    checkItems(first.length + second.length);
    items = [...first, ...second];
  } else if (operator === "*" && first && isInt(right)) {
    const length = first.length * Math.max(Number(right), 0);
    checkItems(length);
    items = Array.from({ length }, (_, index) => first[index % first.length] ?? null);
  } else return undefined;
  spendSteps(items.length / 64);
  return left instanceof Tuple ? new Tuple(items) : items;
}

function itemsOf(value: Value): readonly Value[] | undefined {
  if (Array.isArray(value)) return value;
  return value instanceof Tuple && value.typeName === "tuple" ? value.items : undefined;
}

function tooLong(): never {
  refuse(`the number has over ${LIMITS.digits} digits`);
}

/** Python's `%`, whose result has the sign of the divisor. */
function intModulo(a: bigint, b: bigint): bigint {
  return ((a % b) + b) % b;
}

function floatModulo(a: number, b: number): number {
  const rest = a % b;
  if (rest === 0) return b < 0 ? -0 : 0;
  return rest < 0 === b < 0 ? rest : rest + b;
}

function floatQuotient(a: number, b: number): number {
  const rest = a % b;
  const quotient = (a - rest) / b - Number(rest !== 0 && rest < 0 !== b < 0);
  if (quotient === 0) return isNegative(a / b) ? -0 : 0;
  return Math.floor(quotient) + Number(quotient - Math.floor(quotient) > 0.5);
}

function intPower(base: bigint, exponent: bigint): bigint | number {
  if (exponent < 0n) return floatPower(finite(Number(base)), Number(exponent));
  if ((magnitude(base).toString(2).length - 1) * Number(exponent) > LIMITS.digits * 4) tooLong();
  return base ** exponent;
}

/** JavaScript's `**` can differ from Python's in the last digit, so allow only exact powers. */
function floatPower(base: number, exponent: number): number {
  if (base === 0) return base ** exponent;
  if (exponent === 0.5) return Math.sqrt(base);
  if (!Number.isInteger(exponent) || Math.abs(exponent) > 1100) {
    refuse("a float's exponent must be 0.5 or a whole number up to 1100; compute this power in SQL");
  }
  spendSteps(Math.abs(exponent) * 100);
  const [top, bottom] = toRatio(base).map((part) => part ** BigInt(Math.abs(exponent))) as [bigint, bigint];
  return exponent < 0 ? fromRatio(bottom, top) : fromRatio(top, bottom);
}
