// One line of CSV, to and from a struct.

import { quoteName } from "../../sql/quote.ts";
import { refuse, refuseValue } from "../unsupported.ts";
import { cast } from "../values/cast.ts";
import { matches } from "../values/text-to-value.ts";
import {
  duckdbName,
  isAtomic,
  isDatetime,
  isIntegral,
  sparkName,
  type SparkType,
  T,
} from "../values/types.ts";
import { fieldAt } from "../values/value-to-text.ts";
import { bind, cases, share, sqlCast, sqlText, type Value } from "../values/value.ts";
import { argumentAs, type Rules, taking } from "./define.ts";
import { type Options, optionsOf, readDatetime, writeDatetime } from "./format-options.ts";
import { schemaOf } from "./from-json.ts";

const SEPARATORS = { sep: /^[,;|\t]$/, delimiter: /^[,;|\t]$/ };
const separatorOf = (options: Options) => options.sep ?? options.delimiter ?? ",";

function writeField(value: Value, isFirst: boolean, options: Options): string {
  const { type } = value;
  if (type.kind === "binary" || !(isAtomic(type) || type.kind === "void"))
    refuse(`to_csv of ${sparkName(type)}`);
  const whole = isDatetime(type) ? writeDatetime(value, options) : cast(value, T.string).sql;
  const trimmed = String.raw`regexp_replace(${whole}, '^[\x00- ]+|[\x00- ]+$', '', 'g')`;
  const needsQuotes = String.raw`^$|["\r\n${separatorOf(options)}]${isFirst ? "|^#" : ""}`;
  return bind(trimmed, (text) =>
    cases(
      [
        `regexp_matches(${text}, '${needsQuotes}')`,
        String.raw`'"' || regexp_replace(${text}, '["\\]', '\\\0', 'g') || '"'`,
      ],
      `coalesce(${text}, '')`,
    ),
  );
}

/** NULL for text that is not of the type. Only the plain spellings of fractions and times are vouched for. */
function readField(text: string, type: SparkType, options: Options): string {
  if (type.kind === "string") return text;
  if (type.kind === "boolean")
    return `(CASE lower(${text}) WHEN 'true' THEN true WHEN 'false' THEN false END)`;
  if (!isAtomic(type) || type.kind === "binary") refuse(`from_csv of ${sparkName(type)}`);
  const refusal = refuseValue(`from_csv of this ${sparkName(type)}`, text);
  if (isIntegral(type)) {
    return cases(
      [matches(text, String.raw`[+-]?\d+`), `TRY_CAST(${text} AS ${duckdbName(type)})`],
      [matches(text, String.raw`[+-]?\p{Nd}+`), refusal],
    );
  }
  const isOdd = isDatetime(type)
    ? type.kind === "timestamp_ntz"
      ? String.raw`:.*[^\d:. ]`
      : "GMT"
    : type.kind === "decimal"
      ? String.raw`[\x00- ,]`
      : "(?i)nan|inf";
  const value = isDatetime(type)
    ? readDatetime(text, type, options)
    : cast({ sql: text, type: T.string }, type).sql;
  return cases([`regexp_matches(${text}, '${isOdd}')`, refusal], value);
}

export const CSV: Rules = {
  to_csv: taking(1, 2, (site, { sql, type }, map?: Value) => {
    if (type.kind !== "struct") return undefined;
    const options = optionsOf(map, SEPARATORS, site);
    const line = share([sql], (struct) => {
      const fields = type.fields.map(({ type }, at) =>
        writeField({ sql: fieldAt(struct, at), type }, at === 0, options),
      );
      return cases([
        `${struct} IS NOT NULL`,
        `nullif(${fields.join(` || '${separatorOf(options)}' || `)}, '')`,
      ]);
    });
    return { sql: line, type: T.string };
  }),
  from_csv: taking(2, 3, (site, value, schema, map?: Value) => {
    const type = schemaOf(schema, site);
    if (type.kind !== "struct") return undefined;
    const options = optionsOf(map, { ...SEPARATORS, mode: /^PERMISSIVE$/i }, site);
    const separator = separatorOf(options);
    const field = String.raw`(?:"[^"\\\x00\r\n]*"|[^"\x00\r\n${separator}]*)`;
    const sql = share([argumentAs(value, T.string, site).sql], (line) => {
      const texts = `regexp_extract_all(${sqlText(separator)} || ${line}, '[${separator}](${field})', 1)`;
      const struct = bind(texts, (all) => {
        const read = type.fields.map(({ name, type }, at) => {
          return `${quoteName(name)}: ${bind(`nullif(trim(${all}[${at + 1}], '"'), '')`, (text) => readField(text, type, options))}`;
        });
        return `{${read.join(", ")}}`;
      });
      return cases(
        [matches(line, `${field}(?:[${separator}]${field})*`), struct],
        [`${line} IS NOT NULL`, refuseValue("from_csv of text with a line break or an escaped quote", line)],
      );
    });
    return { sql: sqlCast(sql, type), type };
  }),
};
