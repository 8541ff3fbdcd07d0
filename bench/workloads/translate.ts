import { join } from "node:path";
import { parseJobType, periodOf } from "../../jobs/calendar/period.ts";
import { periodVariables } from "../../jobs/calendar/variables.ts";
import { DuckdbEngine } from "../../jobs/engine/duckdb/duckdb-engine.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { translateSpark } from "../../jobs/spark-sql/translate.ts";
import { quotePath } from "../../jobs/sql/quote.ts";
import { splitScript } from "../../jobs/sql/script.ts";
import { renderTemplate } from "../../jobs/template/render-template.ts";
import { REPORT_DATE, REPORTS, writeLake } from "../../test/spark-sql/reports.ts";

/** What translating each of the tests' Spark reports takes, its look-ups in DuckDB included, once the parser is loaded. */
export async function translate({ root }) {
  const warehouse = join(root, "reports");
  await writeLake(warehouse);
  const settings = loadSettings({
    DAYBOOK_HOME: root,
    CATALOG_ICE_TYPE: "parquet",
    CATALOG_ICE_WAREHOUSE: warehouse,
  });
  const engine = new DuckdbEngine(settings, root);
  const times = [];
  try {
    for (const { name, period, template } of REPORTS) {
      const variables = {
        ...periodVariables(periodOf(parseJobType(period), REPORT_DATE, "UTC+7"), "label"),
        table_name: name,
      };
      const sql = renderTemplate({ path: name, source: template, home: root }, variables, "spark");
      const session = await engine.openSession(new AbortController().signal);
      await session.prepare({ sql, dialect: "spark" });
      const columnsOfTable = (table) => session.reader.columns(`SELECT * FROM ${quotePath(table)}`);
      const probe = { ...session.reader, columnsOfTable };
      const started = performance.now();
      // The added line keeps the parser from answering with the tree that it has just made.
      await translateSpark(`${splitScript(sql, "spark").query.sql}\n`, probe);
      times.push({ name, ms: Math.round(performance.now() - started) });
      await session.close();
    }
  } finally {
    await engine.close();
  }
  times.sort((a, b) => a.ms - b.ms);
  const slowest = times.slice(-3).map(({ name, ms }) => `${name} ${ms} ms`);
  console.log(
    `\ntranslate: ${times.length} reports; median ${times[times.length >> 1].ms} ms; slowest ${slowest.join(", ")}`,
  );
}
