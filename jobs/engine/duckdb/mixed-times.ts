// A Parquet column may be a `timestamp` in some files and a `timestamp_ntz` in others. A statement on such a table is
// translated for each kind, and runs only if that makes no difference, as in a period's filter or under a CAST.
import type { Translation } from "../../spark-sql/result.ts";
import { translateSpark, type TranslationProbe } from "../../spark-sql/translate.ts";
import { type Mixed, type TypedColumn, withoutZones } from "../../spark-sql/values/column-type.ts";
import { classify } from "../../sql/statements.ts";

export async function translateUnmixed(sparkSql: string, probe: TranslationProbe): Promise<Translation> {
  const tables = new Map<string, TypedColumn[]>();
  const translate = (retype: (column: TypedColumn) => TypedColumn) =>
    translateSpark(sparkSql, {
      ...probe,
      async columnsOfTable(name) {
        const columns = tables.get(JSON.stringify(name)) ?? (await probe.columnsOfTable(name));
        tables.set(JSON.stringify(name), columns);
        return columns.map(retype);
      },
    });
  const translation = await translate((column) => column);
  const doubts = [...tables.values()].flat().flatMap(({ mixed }) => mixed ?? []);
  if (doubts.length === 0) return translation;

  const withNtz = (chosen: Mixed[]) =>
    translate(({ mixed, ...column }) => {
      if (!mixed) return column;
      return withoutZones(chosen.includes(mixed) ? { ...column, sparkType: mixed.asNtz } : column);
    });
  const { sql, sparkTypes = [] } = await withNtz([]);
  // A temporary view may pass such a column on, for its reader to be judged.
  const isView = classify(sql, "duckdb").kind === "create";
  const mixed: Translation["mixed"] = [];
  // One more column each time, so that the error names one that matters.
  for (const [at, { problem }] of doubts.entries()) {
    const other = await withNtz(doubts.slice(0, at + 1)).catch((cause: unknown) => {
      throw new Error(problem, { cause });
    });
    if (other.sql !== sql) throw new Error(problem);
    for (const [place, asNtz] of (other.sparkTypes ?? []).entries()) {
      if (asNtz === sparkTypes[place]) continue;
      if (!isView) throw new Error(problem);
      mixed[place] = { problem, ...mixed[place], asNtz };
    }
  }
  return { ...translation, mixed };
}
