import type { Column, SqlProbe } from "../../sql/probe.ts";
import { type Alarm, convertColumns } from "../engine.ts";

const counterOf = (index: number) => `daybook_alarm_${index}`;

/**
 * Watches a query's values as they pass, which spares a second pass over the rows. A sequence is the one thing
 * that a query can change, so each alarm has one. Call `warnings` once the returned query has run.
 */
export async function withAlarms(
  query: string,
  columns: Column[],
  alarms: Alarm[],
  duckdb: Pick<SqlProbe, "rows">,
) {
  if (alarms.length === 0) return { query, warnings: () => Promise.resolve([]) };
  await duckdb.rows(alarms.map((_, at) => `CREATE OR REPLACE TEMP SEQUENCE ${counterOf(at)}`).join("; "));
  const watched = (value: string, _: string, column: Column) => {
    const cases = alarms.flatMap((alarm, at) =>
      alarm.column === column
        ? `WHEN ${alarm.when(value)} THEN if(nextval('${counterOf(at)}') > 0, ${value}, NULL)`
        : [],
    );
    return cases.length > 0 ? `CASE ${cases.join(" ")} ELSE ${value} END` : value;
  };
  const warnings = async () => {
    const used = "SELECT sequence_name FROM duckdb_sequences() WHERE temporary AND last_value IS NOT NULL";
    const raised = (await duckdb.rows(used)).flat();
    return alarms.filter((_, at) => raised.includes(counterOf(at))).map(({ warning }) => warning);
  };
  return { query: convertColumns(query, columns, watched), warnings };
}
