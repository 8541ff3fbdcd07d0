// Puts the template's file and line in front of a SQL error. Nothing here does any work until there is an error.
import type { BoundQuery, Session } from "../engine/engine.ts";
import { digestOf } from "../spark-sql/refusal-marks.ts";
import { UnsupportedSparkSql } from "../spark-sql/unsupported.ts";
import { SqlError } from "../sql/probe.ts";
import { quotedLineIn, wordAt } from "../sql/quoted-line.ts";
import { quoteFailingLine, type Script, splitScript, type SqlSource } from "../sql/script.ts";
import { codeTokens } from "../sql/tokens.ts";

/** How the temporary view for a `view` job's query is named, before its number. */
export const STORED_VIEW = "daybook_view_";

/** The same session, but for the messages of its errors. */
export function namingTemplates(session: Session): Session {
  /** The template that was prepared last. Loads and checks put its query inside statements of their own. */
  let last: { script: Script; query: BoundQuery } | undefined;

  function named<T>(work: Promise<T>, sent: Script): Promise<T> {
    return work.catch((error: unknown) => {
      if (!(error instanceof SqlError || error instanceof UnsupportedSparkSql)) throw error;
      const script = [sent, last?.script].find((each) => each && quoteRefusedLine(error, each)) ?? sent;
      const place = script.source
        ? placeOf(error, script, script.source)
        : last && placeWithin(error, sent.sql, last.script, last.query);
      // The error itself goes on, since callers act on its class and code.
      if (place) error.message = `${place}: ${error.message}`;
      throw error;
    });
  }

  return {
    async prepare(script) {
      const query = await named(session.prepare(script), script);
      if (script.source) last = { script, query };
      return {
        ...query,
        explain: () => named(query.explain(), script),
        keepAs: (...args) => named(query.keepAs(...args), script),
        writeFile: (...args) => named(query.writeFile(...args), script),
      };
    },
    rows: (sql) => named(session.rows(sql), { sql, dialect: "duckdb" }),
    columns: (sql) => named(session.columns(sql), { sql, dialect: "duckdb" }),
    snapshots: () => session.snapshots(),
    withWriteAccess: session.withWriteAccess?.bind(session),
    close: () => session.close(),
  };
}

function placeOf(error: SqlError | UnsupportedSparkSql, script: Script, source: SqlSource): string {
  const { message, cause } = error;
  const quoted = quotedLineIn(message);
  if (quoted && error.offset !== undefined)
    return source.placeOf({ ...quoted, isUntranslated: true }) ?? source.file;
  if (mayBeInView(error, script)) return source.file;
  // Where Daybook rewords an error, its caret is under the first mention of a name. The engine's is under the right one.
  const quotes =
    cause instanceof SqlError
      ? [
          quotedLineIn(cause.message),
          quoted && script.sql.split(wordAt(quoted)).length === 2 ? quoted : undefined,
        ]
      : [quoted];
  return quotes.map((each) => each && source.placeOf(each)).find(Boolean) ?? source.file;
}

/** For a statement of Daybook's own. `undefined` unless it holds the template's query, and fails inside that. */
function placeWithin(error: Error, statement: string, script: Script, query: BoundQuery) {
  const [start, quoted, { source }] = [statement.indexOf(query.sql), quotedLineIn(error.message), script];
  if (start < 0 || !quoted || !source) return undefined;
  if (mayBeInView(error, script)) return source.file;
  const linesIn = quoted.line - statement.slice(0, start).split("\n").length;
  if (linesIn < 0 || linesIn >= query.sql.split("\n").length) return undefined;
  const line = splitScript(script.sql, script.dialect).query.line + linesIn;
  return source.placeOf({ ...quoted, line }) ?? source.file;
}

/** A view was bound when it was made, but can still fail on a value. DuckDB then gives a position in the view's text. */
function mayBeInView(error: Error, { sql, dialect }: Script): boolean {
  const isOfValue =
    error instanceof SqlError && ["Conversion", "Invalid Input", "Out of Range"].includes(error.code);
  return (
    isOfValue &&
    codeTokens(sql, dialect).some(({ key, source }) => key === "VIEW" || source.startsWith(STORED_VIEW))
  );
}

/** The translator knows an offset in one statement. This quotes the line as the engines do, numbered as in the script, if it is there. */
function quoteRefusedLine(error: SqlError | UnsupportedSparkSql, { sql }: Script): boolean {
  if (error.offset === undefined) return false;
  const { setUp, query } = splitScript(sql, "spark");
  const statement = [...setUp, query].find((each) =>
    [each.sql, digestOf(each.sql)].includes(error.statement ?? ""),
  );
  if (statement) error.message += `\n${quoteFailingLine(statement, error.offset)}`;
  return !!statement;
}
