import { mkdtemp, rm } from "node:fs/promises";
import { availableParallelism } from "node:os";
import { join, resolve } from "node:path";
import type { Dialect } from "../../../config/compat.ts";
import { causesOf } from "../../../config/errors.ts";
import type { Bounds } from "../../job-db/load-state.ts";
import type { Attempt, RunContext } from "../../job-kind/job-kind.ts";
import { SqlError } from "../../sql/probe.ts";
import { quoteName, quoteText } from "../../sql/quote.ts";
import type { Script } from "../../sql/script.ts";
import { LINEAGE, runLineage, withLineage } from "../source.ts";
import { asLiterals, SQL_TYPES, withoutRows } from "../staged-rows.ts";
import { columnsNamed, findBounds, withinAny } from "./bounds.ts";
import type { Workspace } from "./convert-files.ts";
import type { CsvColumn, CsvOptions } from "./csv-options.ts";
import { type CsvRows, pathSql, readCsv } from "./read-csv.ts";

const MIB = 2 ** 20;
/** Below this, DuckDB's usual memory limit is never approached. */
const LARGE_BYTES = 32 * MIB;

/** The files that one attempt has read so far, kept in its staging folder until the attempt ends. */
export class CsvBatch {
  /** By path. A file that has been read and is not here has no rows. */
  readonly bounds = new Map<string | undefined, Bounds>();
  readonly paths = new Set<string>();
  private readonly reads: (CsvRows & { where: string })[] = [];

  private constructor(
    private readonly options: CsvOptions,
    private readonly run: RunContext,
    private readonly folder: string,
  ) {}

  static async open(options: CsvOptions, { run, resources }: Attempt): Promise<CsvBatch> {
    const folder = await mkdtemp(join(run.stagingDir, "csv-"));
    resources.defer(() => rm(folder, { recursive: true, force: true }));
    return new CsvBatch(options, run, folder);
  }

  /** Reads those of the files that are not read yet. With `within`, keeps only their rows whose keys are in those bounds. */
  async add(paths: string[], within?: Bounds[]): Promise<void> {
    const { options, run, folder } = this;
    const files = paths
      .filter((path) => !this.paths.has(path))
      .map((path) => ({ path, place: resolve(run.settings.home, path) }));
    if (files.length === 0) return;
    const keys = columnsNamed(options.keys, options);
    const valueOf = (key: CsvColumn) =>
      `CAST(read.value${options.columns.indexOf(key)} AS ${SQL_TYPES[key.type]})`;
    const where = within ? withinAny(within, keys, "duckdb", valueOf) : "TRUE";
    await this.onDuckdb(async (duckdb) => {
      const rows = await readCsv(files, options, { duckdb, folder, signal: run.signal });
      for (const [path, bounds] of await findBounds(rows, options, duckdb)) this.bounds.set(path, bounds);
      this.reads.push({ ...rows, where });
    });
    for (const { path } of files) this.paths.add(path);
  }

  /** Lends `work` a script that gives the rows with their lineage. `work` is repeated if it runs out of memory. */
  async withScript<T>(dialect: Dialect, work: (script: Script) => Promise<T>): Promise<T> {
    const fields = [...this.options.columns, ...LINEAGE];
    if (this.reads.length === 0) return work(withoutRows(fields, dialect));
    if (dialect === "spark") return work(await asLiterals(await this.textRows(), fields));

    const limit = this.memoryLimit();
    if (!limit) return work({ sql: this.query(), dialect });
    const lower = `SET memory_limit = least(${limit}, parse_formatted_bytes(current_setting('memory_limit'))) || 'B'`;
    return work({ sql: `${lower}; ${this.query()}`, dialect }).catch((error: unknown) => {
      if (!causesOf(error).some((cause) => cause instanceof SqlError && cause.code === "Out of Memory"))
        throw error;
      return work({ sql: this.query(), dialect });
    });
  }

  private query(): string {
    const values = this.options.columns.map(({ name }, at) => `read.value${at} AS ${quoteName(name)}`);
    const [id, time] = runLineage(this.run);
    const selects = this.reads.map(({ parts, typed, where }) => {
      return `SELECT ${values.join(", ")}, ${pathSql(parts)} AS source,
        ${quoteText(id)} AS run_id, TIMESTAMP ${quoteText(time)} AS ingested_at
        FROM (${typed}) read WHERE ${where}`;
    });
    return selects.join(" UNION ALL ");
  }

  /** Spark cannot read this machine's files, so its rows travel inside the statement. */
  private textRows() {
    return this.onDuckdb(async (duckdb) => {
      const batches = [];
      for (const { parts, asText, where } of this.reads) {
        const rows = await duckdb.rows(`SELECT * FROM (${asText}) read WHERE ${where}`);
        batches.push(
          rows.flatMap(([part, ...row]) => withLineage([row], parts[Number(part)]?.path ?? "", this.run)),
        );
      }
      return batches;
    });
  }

  /**
   * Left alone, DuckDB keeps several copies of the rows in memory while it ranks, sorts and inserts them. Under a
   * limit it moves them to disk. A limit that the user has set stays.
   */
  private memoryLimit(): number | undefined {
    const { memoryLimit, threads = availableParallelism() } = this.run.settings.duckdb;
    const bytes = this.reads.flatMap(({ parts }) => parts).reduce((sum, part) => sum + part.bytes, 0);
    if (memoryLimit || bytes < LARGE_BYTES) return undefined;
    return Math.max(128 * MIB * (threads + 1), 2 * bytes);
  }

  /** `work` begins while DuckDB is still starting. */
  private onDuckdb<T>(work: (duckdb: Workspace["duckdb"]) => Promise<T>): Promise<T> {
    const opening = this.run.engines.duckdb.openSession(this.run.signal);
    opening.catch(() => {}); // Its first use gets the error.
    return work({ rows: async (sql) => (await opening).rows(sql) }).finally(async () =>
      (await opening).close(),
    );
  }
}
