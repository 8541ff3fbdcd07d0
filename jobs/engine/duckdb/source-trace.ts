import type { ReadContext, Reads } from "../../sql/reads.ts";
import { classify } from "../../sql/statements.ts";
import type { QuerySources } from "../engine.ts";
import type { SessionTables } from "./session-tables.ts";

/** Gathers what the statements of one script read, each by what its names mean when it runs. */
export class SourceTrace {
  private readonly found: QuerySources["tables"] = [];
  private blindSpot: string | undefined;

  constructor(
    private readonly tables: SessionTables,
    private readonly readsOf: (sql: string, views: ReadContext["views"]) => Promise<Reads>,
  ) {}

  /** Call before a statement runs, with its text in DuckDB's dialect. */
  async add(sql: string): Promise<void> {
    const statement = classify(sql, "duckdb");
    // A view is followed where it is read, with its reader's filter.
    if (statement.kind === "drop" || (statement.kind === "create" && this.tables.keepsView(statement)))
      return;
    const get = (name: string) => {
      const view = this.tables.viewCalled(name.split("."));
      return view ? ({ sql: view, dialect: "duckdb" } as const) : undefined;
    };
    const { tables, shortNames, files, hasUnknown } = await this.readsOf(sql, { get });
    if (files.length > 0) this.blindSpot ??= "reads a file by its path";
    if (hasUnknown) this.blindSpot ??= "has SQL whose sources Daybook cannot list";

    const hasCopiedWhole = this.found.some(({ filter }) => !filter);
    for (const { parts, periodFilter: filter } of [...tables, ...shortNames]) {
      const name = parts.join(".");
      const source = this.tables.isOwn(parts) ? undefined : await this.tables.tableCalled(parts);
      if (source) this.found.push({ ...source, filter });
      else if (!this.tables.isOwn(parts)) this.blindSpot ??= `reads ${name}, which is in no catalog`;
      else if (filter && hasCopiedWhole)
        this.blindSpot ??= `filters its own table ${name}, not the source of that`;
    }
  }

  /** `keptMeanings` is false if a statement may have changed what a filter means. */
  result(keptMeanings: boolean): Omit<QuerySources, "reader"> {
    if (keptMeanings) return { tables: this.found, blindSpot: this.blindSpot };
    return { tables: [], blindSpot: "has a set-up statement that can change what a filter means" };
  }
}
