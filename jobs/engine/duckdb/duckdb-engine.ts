import { join } from "node:path";
import type { Settings } from "../../../config/settings.ts";
import { typeOf } from "../../sources/catalog-types.ts";
import type { TableName } from "../../sources/catalog.ts";
import { Catalogs } from "../../sources/catalogs.ts";
import type { Engine } from "../engine.ts";
import { DuckdbFiles } from "./duckdb-files.ts";
import { DuckdbProcess } from "./duckdb-process.ts";
import { DuckdbSession, type Worker } from "./duckdb-session.ts";
import { EXTENSIONS } from "./extensions.ts";
import { defaultMemoryLimit } from "./memory.ts";
import { Mounts } from "./mounts.ts";
import { RemoteAccess } from "./remote-access.ts";

/** DuckDB in child processes: one for each session that is open at a time, reused from job to job. */
export class DuckdbEngine implements Engine {
  readonly dialect = "duckdb";
  readonly catalogs: Catalogs;
  private readonly processes: DuckdbProcess[] = [];
  private readonly idle: Promise<Worker>[] = [];

  /** The first process starts at once, so that it is ready by the time the jobs have been read. */
  constructor(
    private readonly settings: Settings,
    private readonly scratchDir: string,
    private readonly parallel = 1,
  ) {
    this.catalogs = new Catalogs(settings);
    this.park(this.startWorker().then((worker) => this.warmedUp(worker)));
  }

  /** With `onlyParses`, the caller promises to run no statement, which spares the tidying. */
  async openSession(signal: AbortSignal, { onlyParses = false } = {}): Promise<DuckdbSession> {
    const worker = await (this.idle.pop() ?? this.startWorker());
    return new DuckdbSession(worker, signal, async (leftTraces, wasStopped) => {
      // A cancelled query may have cost the process its life, which is no crash.
      if (wasStopped) await worker.process.close();
      else this.park(onlyParses && !leftTraces ? Promise.resolve(worker) : this.tidied(worker, leftTraces));
    });
  }

  /** After a write: later statements look this table, or else all, up again. */
  forgetTables(name?: TableName): void {
    this.catalogs.forget(name);
  }

  async close(): Promise<void> {
    await Promise.all(this.processes.map((process) => process.close()));
  }

  private park(worker: Promise<Worker>): void {
    worker.catch(() => {}); // The session that takes it gets the error.
    this.idle.push(worker);
  }

  private async tidied(worker: Worker, leftTraces: boolean): Promise<Worker> {
    const { process, mounts } = worker;
    const duckdb = { rows: (statement: string) => process.call("rows", statement) };
    await process.call("reconnect", undefined);
    // An idle process that held a file would keep every writer out.
    const [release] = await Promise.allSettled([mounts.files.release(duckdb)]);
    return leftTraces || release.status === "rejected" ? this.withNewDatabase(process) : worker;
  }

  /** Loads what Iceberg and Spark SQL need while the run is still connecting. The first job to need it reports a failure. */
  private async warmedUp(worker: Worker): Promise<Worker> {
    if (this.settings.compat.dialect === "spark") import("../../spark-sql/translate.ts").catch(() => {});
    if (this.settings.catalogs.some((catalog) => typeOf(catalog).tables === "iceberg"))
      await worker.process.call("rows", EXTENSIONS.map((name) => `LOAD ${name}`).join("; ")).catch(() => {});
    return worker;
  }

  private startWorker(): Promise<Worker> {
    const process = new DuckdbProcess(this.settings.home, this.settings);
    this.processes.push(process);
    return this.withNewDatabase(process);
  }

  private async withNewDatabase(process: DuckdbProcess): Promise<Worker> {
    const { extensionDir, memoryLimit, threads } = this.settings.duckdb;
    await process.call("open", {
      temp_directory: join(this.scratchDir, `spill-${this.processes.indexOf(process)}`),
      ...(extensionDir && { extension_directory: extensionDir, autoinstall_known_extensions: "false" }),
      memory_limit: memoryLimit ?? defaultMemoryLimit(this.parallel),
      ...(threads && { threads: String(threads) }),
    });
    const mounts = new Mounts(this.catalogs, new DuckdbFiles(this.settings.lockWaitMs));
    return { settings: this.settings, process, mounts, remote: new RemoteAccess(this.settings) };
  }
}
