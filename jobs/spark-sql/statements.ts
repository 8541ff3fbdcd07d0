// The statements other than a query that templates hold.

import type { Token } from "./syntax/tokens.ts";
import { refuse } from "./unsupported.ts";

export type Statement =
  | { kind: "query"; query: Token[] }
  | { kind: "view"; name: string; columns: string[]; replaces: boolean; query: Token[] }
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

export function classify(tokens: Token[]): Statement {
  let at = 0;
  const take = (...words: string[]) => {
    const isThere = words.every((word, offset) => tokens[at + offset]?.key === word);
    if (isThere) at += words.length;
    return isThere;
  };
  const unknown = () =>
    refuse(
      `the statement ${tokens
        .slice(0, 4)
        .map(({ text }) => text)
        .join(" ")} …`,
    );
  const name = () =>
    (/word|quoted/.test(tokens[at]?.kind ?? "") && tokens[at + 1]?.key !== "."
      ? tokens[at++]?.text
      : undefined) ?? unknown();

  if (["SELECT", "WITH", "VALUES", "("].includes(tokens[0]?.key ?? ""))
    return { kind: "query", query: tokens };
  if (take("SET")) {
    const setting = tokens
      .slice(1)
      .map(({ text }) => text)
      .join("");
    return TUNING.test(setting) || ASSUMED.test(setting)
      ? { kind: "tuning" }
      : refuse(`SET ${setting}, which could change the result`, "Remove it");
  }
  if (take("DROP", "VIEW")) {
    const statement = { ifExists: take("IF", "EXISTS"), name: name() };
    return at === tokens.length ? { kind: "drop", ...statement } : unknown();
  }
  if (take("UNCACHE", "TABLE") || take("CLEAR", "CACHE") || take("REFRESH", "TABLE"))
    return { kind: "tuning" };
  if (take("CACHE", "TABLE") || take("CACHE", "LAZY", "TABLE")) {
    if (!tokens.some(({ key }) => key === "SELECT")) return { kind: "tuning" };
    const view = name();
    take("AS");
    return { kind: "view", name: view, columns: [], replaces: false, query: tokens.slice(at) };
  }
  const replaces = take("CREATE", "OR", "REPLACE");
  if (!(replaces || take("CREATE")) || !(take("TEMP", "VIEW") || take("TEMPORARY", "VIEW"))) unknown();
  const view = name();
  const columns = [];
  while (take(columns.length === 0 ? "(" : ",")) columns.push(name());
  if ((columns.length > 0 && !take(")")) || !take("AS")) unknown();
  return { kind: "view", name: view, columns, replaces, query: tokens.slice(at) };
}
