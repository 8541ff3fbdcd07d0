// The statements that templates hold and that can be translated.
import { classify, type StatementKind } from "../sql/statements.ts";
import { codeTokens } from "../sql/tokens.ts";
import { lexemesOf } from "./syntax/lexemes.ts";
import { refuseAt } from "./unsupported.ts";

/** `body` is the offset of the query. */
export type SupportedStatement =
  | { kind: "query"; body: number }
  | { kind: "view"; name: string; columns: string[]; replaces: boolean; body: number }
  | { kind: "drop"; name: string; ifExists: boolean }
  | { kind: "tuning" };

/** Settings that change how Spark runs a query, but not its result. */
const TUNING = new RegExp(
  String.raw`^(spark\.(sql\.(shuffle\.partitions|adaptive\..+|autoBroadcastJoinThreshold|broadcastTimeout|cbo\..+|codegen\..+|` +
    String.raw`crossJoin\.enabled|join\.preferSortMergeJoin|files\.(maxPartitionBytes|openCostInBytes|m..PartitionNum)|` +
    String.raw`optimizer\.dynamicPartitionPruning\..+|inMemoryColumnarStorage\..+|parquet\.(filterPushdown|compression\.codec|enableVectorizedReader)|` +
    String.raw`sources\.partitionOverwriteMode)|default\.parallelism|executor\..+|driver\..+|dynamicAllocation\..+)|` +
    String.raw`hive\.exec\.(dynamic\.partition.*|parallel)|mapred(uce\.job\.reduces|\.reduce\.tasks))=`,
  "i",
);
/** Settings of meaning, at the value that the translation assumes. */
const ASSUMED =
  /^((spark\.sql\.session\.timeZone=|TIMEZONE)(UTC|GMT|Z|Etc\/UTC|\+00:00)|spark\.sql\.(ansi\.enabled|caseSensitive)=false|spark\.sql\.legacy\.timeParserPolicy=(CORRECTED|EXCEPTION))$/i;

export function supportedStatement(sql: string): SupportedStatement {
  const statement = classify(sql, "spark");
  if (
    statement.kind === "query" &&
    /^(SELECT|WITH|VALUES|FROM|TABLE|\()$/.test(codeTokens(sql, "spark")[0]?.key ?? "")
  )
    return { kind: "query", body: 0 };
  if (statement.kind === "cache") return { kind: "tuning" };
  if (statement.kind === "create" && statement.object === "VIEW") return viewOf(statement);
  if (statement.kind === "drop" && statement.object === "VIEW" && statement.clauses.length === 0) {
    const [name, qualified] = statement.name;
    if (name !== undefined && qualified === undefined)
      return { kind: "drop", name, ifExists: statement.isConditional };
  }
  const texts = lexemesOf(sql).map(({ text }) => text);
  if (statement.kind !== "set" || texts[0]?.toUpperCase() !== "SET")
    return refuseAt(0, `the statement ${texts.slice(0, 4).join(" ")} …`);
  const setting = texts.slice(1).join("");
  if (TUNING.test(setting) || ASSUMED.test(setting)) return { kind: "tuning" };
  return refuseAt(0, `SET ${setting}, which could change the result`, "Remove it");
}

function viewOf(statement: StatementKind & { kind: "create" }): SupportedStatement {
  const { scope, replaces, body, isConditional } = statement;
  const [name, qualified] = statement.name;
  if (scope !== "TEMPORARY" || name === undefined || qualified !== undefined)
    refuseAt(
      0,
      "CREATE VIEW of a view that outlasts the job",
      "Use CREATE TEMP VIEW with a name of one part",
    );
  if (isConditional) refuseAt(0, "CREATE VIEW IF NOT EXISTS", "Use CREATE OR REPLACE TEMP VIEW");
  // Comments aside, nothing may follow the name but a list of columns.
  const clauses = statement.clauses.filter(
    ({ kind, key }, at, all) =>
      !(kind === "string" && all[at - 1]?.key === "COMMENT") &&
      !(key === "COMMENT" && all[at + 1]?.kind === "string"),
  );
  const shape = clauses.map(({ key, parts }) => (parts.length === 1 ? "c" : key)).join("");
  if (!body || !/^(\(c(,c)*\))?$/.test(shape)) {
    const written = statement.clauses.slice(0, 8).map(({ source }) => source);
    refuseAt(0, ["CREATE VIEW", name, ...written, "…"].join(" "), "Write CREATE TEMP VIEW name AS SELECT …");
  }
  return { kind: "view", name, columns: clauses.flatMap(({ parts }) => parts), replaces, body };
}
