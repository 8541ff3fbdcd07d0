import { readFile } from "node:fs/promises";
import { join } from "node:path";
import { PACKAGE_ROOT } from "../../config/package-root.ts";
import type { Settings } from "../../config/settings.ts";
import { readState, writeState } from "../job-db/database.ts";
import { addJobs, type NewJob } from "../job-db/jobs.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { quoteText } from "../sql/quote.ts";
import { copyFromPackage, STARTED } from "./init.ts";
import { noteJobNames } from "./job-names.ts";

const FOLDER = "templates/sample";

const REPORTS = [
  [1, "daily_revenue_by_station"],
  [1, "daily_transactions"],
  [2, "weekly_traffic_by_day"],
  [3, "monthly_revenue_by_vehicle"],
  [4, "quarterly_payment_methods"],
  [5, "yearly_revenue_by_month"],
] as const;

/** Gives a project with no jobs, no settings and no past something to export. Safe to repeat after a kill. */
export async function setUpSampleIfNew(run: RunContext): Promise<boolean> {
  const { settings, database, engines, logger, signal } = run;
  const lake = embeddedLake(settings);
  if (!lake || (await readState(database, STARTED))) return false;
  logger.info(
    'this is a new project, so setting up a sample of generated toll-road data; "daybook init" starts without',
  );

  await copyFromPackage(FOLDER, settings.home);
  const tables = await readFile(join(PACKAGE_ROOT, FOLDER, "generated_data.sql"), "utf8");
  const session = await engines.duckdb.openSession(signal);
  try {
    await session.rows(
      `ATTACH ${quoteText(lake)} AS new_lake; USE new_lake; ${tables}; USE memory; DETACH new_lake`,
    );
  } finally {
    await session.close();
  }
  await addJobs(database, REPORTS.map(sampleJob));
  await writeState(database, STARTED, true);
  await noteJobNames(database, settings);
  return true;
}

/** The default lake's file, provided that nothing is connected to anything real. */
function embeddedLake({ database, store, catalogs, engine, stateDir }: Settings): string | undefined {
  const isEmbedded = database.type === "folder" && store.type === "folder" && engine === "duckdb";
  const [lake, ...others] = catalogs;
  return isEmbedded && others.length === 0 && lake?.uri.startsWith(stateDir) ? lake.uri : undefined;
}

function sampleJob([jobType, name]: (typeof REPORTS)[number]): NewJob {
  return {
    job_type: jobType,
    table_name: name,
    sql_path: `sample/${name}.sql`,
    description: "Sample report on generated data",
    options: { dialect: "duckdb" },
  };
}
