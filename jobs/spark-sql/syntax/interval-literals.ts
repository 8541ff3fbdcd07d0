import { refuse } from "../unsupported.ts";
import {
  FIELD_SIZES,
  fieldLimit,
  intervalPattern,
  microsOf,
  sumOf,
  termsOf,
  unitOf,
} from "../values/intervals.ts";
import {
  fieldsOf,
  INTERVAL_FIELDS,
  type IntervalField,
  intervalOf,
  type IntervalType,
  type SparkType,
  T,
} from "../values/types.ts";
import { literalOf, type Value } from "../values/value.ts";

/** `text` is a string's value, and `key` a word in upper case or a symbol. */
type Tokens = readonly { kind: string; text: string; key: string }[];

const fieldOf = (word = "") => INTERVAL_FIELDS.find((field) => field === word.toLowerCase());

function counted(count: bigint, type: IntervalType): Value | undefined {
  const fits = BigInt.asIntN(type.kind === "months" ? 32 : 64, count) === count;
  return fits ? literalOf(String(count), type) : undefined;
}

function sumOfUnits(text: string): Value | undefined {
  const terms = termsOf(text) ?? [];
  const fields = INTERVAL_FIELDS.filter((field) => terms.some((term) => term.field === field));
  const type = fields[0] && rangeOf(fields[0], fields.at(-1));
  return type && counted(sumOf(terms), type);
}

function rangeOf(start: IntervalField, end: IntervalField | undefined): IntervalType | undefined {
  const type = end && intervalOf(start, end);
  return type && fieldsOf(type).length > 0 && type.kind === intervalOf(type.end).kind ? type : undefined;
}

/** `7:30` as HOUR TO MINUTE. */
function rangeOfUnits(text: string, isNegated: boolean, type: IntervalType): Value | undefined {
  const [, sign, ...numbers] = new RegExp(`^${intervalPattern(type)}$`).exec(text) ?? [];
  if (sign === undefined) return undefined;
  let total = microsOf(numbers.at(-1) ?? "");
  for (const [index, field] of fieldsOf(type).entries()) {
    if (index > 0 && Number(numbers[index]) >= fieldLimit(field)) return undefined;
    total += BigInt(numbers[index] ?? 0) * BigInt(FIELD_SIZES[field]);
  }
  return counted(isNegated === (sign === "-") ? total : -total, type);
}

/** Reads what follows the word INTERVAL in a type: `DAY`, `YEAR TO MONTH` or nothing. */
export function intervalType(tokens: Tokens, start: number): { type: SparkType; end: number } {
  const [first, to, last] = tokens.slice(start, start + 3).map(({ key }) => key);
  const field = fieldOf(first);
  if (!field) return { type: T.interval, end: start };
  if (to !== "TO") return { type: intervalOf(field), end: start + 1 };
  const type = first === last ? undefined : rangeOf(field, fieldOf(last));
  return { type: type ?? refuse(`INTERVAL ${first} TO ${last}`), end: start + 3 };
}

/**
 * Reads what follows the word INTERVAL in an expression: `1 DAY`, `-2 HOURS 30 MINUTES`, `'7:30' HOUR TO MINUTE` or
 * `'1 day'`. `undefined` if it is none of these, since `interval` may also be a column's name.
 */
export function intervalLiteral(tokens: Tokens, start: number): { value: Value; end: number } | undefined {
  const checked = (value: Value | undefined, end: number) => {
    const written = tokens
      .slice(start, end)
      .map(({ kind, text }) => (kind === "string" ? `'${text}'` : text));
    const remedy =
      "Write it as INTERVAL 3 DAYS or INTERVAL '7:30' HOUR TO MINUTE, with months apart from days";
    return { value: value ?? refuse(`INTERVAL ${written.join(" ")}`, remedy), end };
  };
  const terms: string[] = [];
  let end = start;
  for (;;) {
    const sign = ["-", "+"].find((symbol) => symbol === tokens[end]?.key) ?? "";
    const at = end + sign.length;
    const [amount, unit, to] = tokens.slice(at, at + 3);
    if (!(amount?.kind === "number" || amount?.kind === "string") || !unit || !unitOf(unit.key)) break;
    const text = amount.text.trim();
    if (to?.key === "TO") {
      const { type } = intervalType(tokens, at + 1);
      return checked(
        end === start && "start" in type ? rangeOfUnits(text, sign === "-", type) : undefined,
        at + 4,
      );
    }
    terms.push(`${sign === "-" ? `-${text}`.replace("--", "") : text} ${unit.key}`);
    end = at + 2;
  }
  if (end > start) return checked(sumOfUnits(terms.join(" ")), end);
  const whole = tokens[start];
  if (whole?.kind !== "string") return undefined;
  return checked(sumOfUnits(whole.text), start + 1);
}
