import type { CatalogSettings } from "../../config/catalogs.ts";
import type { Settings } from "../../config/settings.ts";
import { didYouMean } from "../../config/suggest.ts";
import { rangeFlags, type TimeRange } from "../calendar/time-range.ts";
import type { EngineName } from "../engine/engines.ts";
import type { Job } from "../job-db/jobs.ts";
import { isRecord } from "../job-kind/options.ts";
import { typeOf } from "../sources/catalog-types.ts";
import { fullName, type TableName } from "../sources/catalog.ts";
import { shellWord } from "../support/format.ts";

/** The table or view that a job fills, and the engine that does it. */
export interface LakeName extends TableName {
  /** `catalog.namespace.table` in lower case: its name in messages and in the job database. */
  id: string;
  engine: EngineName;
  /** Absent for a catalog that only Spark knows. */
  settings?: CatalogSettings;
  /** The DuckDB file that holds it. Absent for an Iceberg table. */
  file?: string;
}

export function lakeName(name: TableName, engine: EngineName, { catalogs }: Settings): LakeName {
  const settings = catalogs.find((each) => each.name === name.catalog.toLowerCase());
  const file = settings && typeOf(settings).tables === "duckdb" ? settings.uri : undefined;
  return { ...name, catalog: settings?.name ?? name.catalog, id: fullName(name), engine, settings, file };
}

/** Reads `schema_name`, `table_name`, `options.catalog` and `options.engine`, which mean the same for every kind. */
export function lakeNameOf({ schemaName, tableName, options }: Job, settings: Settings): LakeName {
  const { catalog, engine } = isRecord(options) ? options : {};
  for (const [column, value] of Object.entries({ schema_name: schemaName, table_name: tableName })) {
    if (!value)
      throw new Error(`${column} is empty; set it, since the job fills lake.<schema_name>.<table_name>`);
    if (/[./\\\p{Cc}]/u.test(value))
      throw new Error(
        `${column} ${JSON.stringify(value)} holds a dot, a slash or a control character; rename it`,
      );
  }
  const name = lakeName(
    { catalog: typeof catalog === "string" ? catalog : "lake", namespace: schemaName, table: tableName },
    engine === "spark" || engine === "duckdb" ? engine : settings.engine,
    settings,
  );
  if (name.settings || name.engine === "spark") return name;
  const known = settings.catalogs.map((each) => each.name);
  const hint = didYouMean(name.catalog, known) || `; set CATALOG_${name.catalog.toUpperCase()}_TYPE`;
  throw new Error(`options.catalog is "${name.catalog}", but there is no such catalog${hint}`);
}

/** `daybook load gold.daily`, for a remedy. */
export const loadCommand = ({ namespace, table }: TableName) =>
  `daybook load ${shellWord(`${namespace}.${table}`)}`;

/** The command that loads a range again, and removes from it what the template no longer gives. */
export const reloadCommand = (name: TableName, range: TimeRange) =>
  `${loadCommand(name)}${rangeFlags(range)} --load-strategy replace-range`;

/** Like `lakeNameOf`, and refuses a catalog that the job's engine cannot write. */
export function writableNameOf(job: Job, settings: Settings): LakeName {
  const name = lakeNameOf(job, settings);
  const why = name.settings && typeOf(name.settings).whyReadOnly[name.engine];
  if (why) throw new Error(`cannot write ${name.id}: catalog "${name.catalog}" ${why}`);
  return name;
}
