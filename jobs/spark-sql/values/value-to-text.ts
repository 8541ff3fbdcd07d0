import { javaNumberText } from "../java-number-text.ts";
import { refuseValue } from "../unsupported.ts";
import { calendarIntervalToText, intervalToText } from "./intervals.ts";
import { isIntegral, type SparkType } from "./types.ts";
import { cases, mapList, share } from "./value.ts";

export const fieldAt = (struct: string, index: number) => `struct_extract_at(${struct}, ${index + 1})`;

function datetimeText(value: string): string {
  const text = `CAST(${value} AS VARCHAR)`;
  // DuckDB writes 0044-03-15 (BC) for the year that Java counts as -0043.
  const afterYear = String.raw`regexp_replace(${text}, '^\d+(.{6}) \(BC\)', '\1')`;
  const early = `if(year(${value}) < 0, '-', '') || printf('%04d', - year(${value})) || ${afterYear}`;
  return cases(
    [`${value} >= DATE '10000-01-01'`, `'+' || ${text}`],
    [`${value} < DATE '0001-01-01'`, early],
    text,
  );
}

/** Spark's `CAST(… AS STRING)`; `undefined` for a type whose text is not reproduced. */
export function valueToText(sql: string, type: SparkType): string | undefined {
  const text = `CAST(${sql} AS VARCHAR)`;
  const inner = (item: string, itemType: SparkType) => `coalesce(${valueToText(item, itemType)}, 'null')`;
  const joined = (list: string) => `array_to_string(${list}, ', ')`;
  switch (type.kind) {
    case "string":
      return sql;
    case "void":
    case "boolean":
      return text;
    case "binary":
      return share([sql], (bytes) => {
        const decoded = `decode(${bytes}, 'replace')`;
        return cases(
          [
            `encode(${decoded}) <> ${bytes}`,
            refuseValue("bytes that are not UTF-8 as a string", `hex(${bytes})`),
          ],
          decoded,
        );
      });
    case "float":
    case "double":
      return share(
        [sql],
        (number) => `(${javaNumberText(number, type.kind === "float" ? "FLOAT" : "DOUBLE")})`,
      );
    case "decimal":
      return decimalText(text, type.precision, type.scale);
    case "date":
    case "timestamp":
    case "timestamp_ntz":
      return share([sql], datetimeText);
    case "months":
    case "micros":
      return intervalToText(sql, type);
    case "interval":
      return calendarIntervalToText(sql);
    case "array":
      return `('[' || ${joined(mapList(sql, (item) => inner(item, type.element)))} || ']')`;
    case "map": {
      const entry = (item: string) =>
        `${inner(`${item}.key`, type.key)} || ' -> ' || ${inner(`${item}.value`, type.value)}`;
      return `('{' || ${joined(mapList(`map_entries(${sql})`, entry))} || '}')`;
    }
    case "struct":
      return share([sql], (struct) => {
        const texts = type.fields.map((field, index) => inner(fieldAt(struct, index), field.type));
        return cases([`${struct} IS NOT NULL`, `'{' || ${texts.join(" || ', ' || ")} || '}'`]);
      });
    default:
      return isIntegral(type) ? text : undefined;
  }
}

/** Java's BigDecimal turns to an exponent below 0.000001, as in `0E-18`. */
function decimalText(duckdbText: string, precision: number, scale: number): string {
  const plain =
    precision === scale ? String.raw`regexp_replace(${duckdbText}, '^(-?)\.', '\10.')` : duckdbText;
  if (scale <= 6) return plain;
  return share([plain], (text) => {
    const digits = `coalesce(nullif(ltrim(${text}, '-0.'), ''), '0')`;
    const mantissa = String.raw`regexp_replace(${digits}, '^(\d)(\d)', '\1.\2')`;
    const scientific = `if(${text}[1] = '-', '-', '') || ${mantissa} || 'E' || (length(${digits}) - ${scale + 1})`;
    return cases([`starts_with(ltrim(${text}, '-'), '0.000000')`, scientific], text);
  });
}
