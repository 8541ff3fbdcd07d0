import { refuse } from "../unsupported.ts";
import { cast, wrapAround } from "../values/cast.ts";
import { toNumeric } from "../values/coercion.ts";
import {
  type DecimalValue,
  digitsOf,
  exactDecimal,
  fromDigits,
  powerOfTen,
} from "../values/decimal-arithmetic.ts";
import {
  decimal,
  isFloating,
  isIntegral,
  isNumeric,
  MAX_PRECISION,
  type SparkType,
  T,
} from "../values/types.ts";
import { cases, intOf, nullOf, share, sqlCast, type Value } from "../values/value.ts";
import { type CallSite, constantOf, type Rules, taking } from "./define.ts";

/** For each mode, SQL for whether to round away from zero, given the kept and the dropped digits. */
const MODES = {
  round: (_: string, rest: string, unit: string) => `abs(${rest}) >= ${unit} // 2`,
  bround: (kept: string, rest: string, unit: string) => `abs(${rest}) + abs(${kept} % 2) > ${unit} // 2`,
  ceil: (_: string, rest: string) => `${rest} > 0`,
  floor: (_: string, rest: string) => `${rest} < 0`,
};
type Mode = keyof typeof MODES;

function roundedDigits(digits: string, dropped: number, places: number, mode: Mode): string {
  const unit = powerOfTen(dropped);
  const kept = share([digits], (n) => {
    const step = MODES[mode](`${n} // ${unit}`, `${n} % ${unit}`, unit);
    return `(${n} // ${unit} + sign(${n}) * CAST(${step} AS INTEGER))`;
  });
  return places < 0 ? `(${kept} * ${powerOfTen(-places)})` : kept;
}

export function roundDecimal(value: DecimalValue, places: number, mode: Mode): DecimalValue {
  const { precision, scale } = value.type;
  const [whole, kept] = [precision - scale + 1, Math.min(scale, places)];
  const type = places < 0 ? decimal(Math.max(whole, 1 - places), 0) : decimal(whole + kept, kept);
  const isPlainCast = places >= scale || (mode === "round" && places >= 0);
  const { sql } = isPlainCast
    ? cast(value, type)
    : fromDigits(roundedDigits(digitsOf(value), scale - places, places, mode), type);
  return { sql, type };
}

/** Spark rounds a double's shortest decimal text, so compare with the double nearest to the halfway point. */
function roundDouble(sql: string, places: number, mode: "round" | "bround"): string {
  const [up, down] = places < 0 ? ["/", "*"] : ["*", "/"];
  const unit = `1e${Math.abs(places)}`;
  return share([sql], (x) => {
    const scaled = `abs(${x}) ${up} ${unit}`;
    const tie = `(floor(${scaled}) + 0.5) ${down} ${unit}`;
    const isUp =
      mode === "round"
        ? `abs(${x}) >= ${tie}`
        : `abs(${x}) > ${tie} OR abs(${x}) = ${tie} AND floor(${scaled}) % 2 = 1`;
    const type = decimal(38, Math.max(places, 0) + 4);
    const exact = () => roundDecimal({ ...cast({ sql: x, type: T.double }, type), type }, places, mode);
    return cases(
      [
        `${scaled} < 1e14`,
        `sign(${x}) * (floor(${scaled}) + CAST(${isUp} AS INTEGER)) ${down} ${unit} + 0e0`,
      ],
      [`${scaled} < 1e17`, sqlCast(`CAST(${exact().sql} AS VARCHAR)`, T.double)],
      x,
    );
  });
}

/** The constant number of places to which a number of this type is rounded. */
export function placesOf(argument: Value, type: SparkType, site: CallSite): number | null {
  const text = constantOf(argument, T.int, site);
  const places = Number(text);
  const dropped = (type.kind === "decimal" ? type.scale : 0) - places;
  if (isFloating(type) ? Math.abs(places) > 18 : dropped > MAX_PRECISION || places <= -MAX_PRECISION)
    refuse(`${site.name} to ${text} places`);
  return text === null ? null : places;
}

const rounding = (mode: "round" | "bround") =>
  taking(1, 2, (site, argument, placesArgument = intOf(0)) => {
    const value = toNumeric(argument);
    const { sql, type } = value;
    const places = placesOf(placesArgument, type, site);
    if (!isNumeric(type)) return undefined;
    if (places === null)
      return nullOf(type.kind === "decimal" ? roundDecimal({ sql, type }, 0, mode).type : type);
    if (type.kind === "decimal") return roundDecimal({ sql, type }, places, mode);
    if (isFloating(type))
      return cast({ sql: roundDouble(cast(value, T.double).sql, places, mode), type: T.double }, type);
    if (places >= 0) return { sql, type };
    const long = wrapAround(roundedDigits(`CAST(${sql} AS HUGEINT)`, -places, places, mode), T.bigint);
    return cast({ sql: long, type: T.bigint }, type);
  });

const toWhole = (mode: "ceil" | "floor") =>
  taking(1, 2, (site, argument, placesArgument?: Value) => {
    const value = toNumeric(argument);
    const { sql, type } = value;
    if (placesArgument) {
      const exact = exactDecimal(argument.type);
      const places = placesOf(placesArgument, exact, site);
      return isNumeric(type) && places !== null
        ? roundDecimal({ ...cast(argument, exact), type: exact }, places, mode)
        : undefined;
    }
    if (type.kind === "decimal") {
      const whole = decimal(type.precision - type.scale + 1, 0);
      return type.scale === 0 ? { sql, type } : { sql: sqlCast(`${mode}(${sql})`, whole), type: whole };
    }
    if (isIntegral(type)) return { sql: sqlCast(sql, T.bigint), type: T.bigint };
    return isFloating(type) ? cast({ sql: `${mode}(${sql})`, type }, T.bigint) : undefined;
  });

export const ROUNDING: Rules = {
  round: rounding("round"),
  bround: rounding("bround"),
  "ceil ceiling": toWhole("ceil"),
  floor: toWhole("floor"),
};
