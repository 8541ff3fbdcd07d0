import { BadValue, type Convention, meanings, settle } from "./convention.ts";

type Mark = "." | ",";

const spelling = (decimal: string, group: string) =>
  new RegExp(
    `^([+-]?)(\\d*|[1-9]\\d{0,2}(?:([${group}\\s'’])\\d{3})(?:\\3\\d{3})*)(?:[${decimal}](\\d*))?(e[+-]?\\d+)?$`,
    "i",
  );

const SPELLINGS = { ".": spelling(".", ","), ",": spelling(",", ".") };
const DECIMAL_MARK: Convention<Mark> = { choices: [".", ","], read: readNumber };

/** Number parsers for one file. The decimal mark is `given`, or else inferred from the file's numbers. */
export function numberReader(texts: Iterable<string>, given: Mark | undefined) {
  const choices = given ? [given] : settle(DECIMAL_MARK, texts);

  const number = (text: string): string => {
    const [value, other] = meanings(text, { ...DECIMAL_MARK, choices });
    if (other) throw new BadValue(`may be ${value} or ${other}; set options.decimal to "." or ","`);
    if (value !== undefined && Number.isFinite(Number(value))) return value;
    if (value === undefined && meanings(text, DECIMAL_MARK).length > 0) {
      const evidence = given ? "options.decimal says" : "the file's other numbers have";
      throw new BadValue(
        `does not have the decimal mark "${choices.join()}", as ${evidence}; write them all alike`,
      );
    }
    throw new BadValue(
      "is not a number; correct it, or if it means no value, list it in options.null_values",
    );
  };

  const integer = (text: string): string => {
    const digits = /^(-?\d+)(\.0*)?$/.exec(number(text))?.[1];
    if (digits && BigInt.asIntN(64, BigInt(digits)) === BigInt(digits)) return digits;
    throw new BadValue(
      "is not a whole number of up to 18 digits; write all its digits, or change the column's type",
    );
  };
  return { number, integer };
}

function readNumber(text: string, mark: Mark): string | undefined {
  const signed = text.replace(/^\((.*)\)$/, "-$1").replace("\u2212", "-");
  const [, sign, whole, group, fraction, exponent = ""] = SPELLINGS[mark].exec(signed) ?? [];
  if ((!whole && !fraction) || (group && exponent)) return undefined;
  const digits = whole?.replace(/\D/g, "") || "0";
  return `${sign === "-" ? "-" : ""}${digits}${fraction ? `.${fraction}` : ""}${exponent}`;
}
