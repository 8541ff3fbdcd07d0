// `start_utc` and `end_utc` are text without a zone. After a template's SET TimeZone, an engine that compares them
// with a zoned timestamp takes them for local times, and the period moves by the zone's offset.
import type { Dialect } from "../../config/compat.ts";
import { SqlError, type SqlProbe } from "../sql/probe.ts";
import type { Script } from "../sql/script.ts";
import { codeTokens } from "../sql/tokens.ts";

export const isUtc = (zone: string) => /^((Etc\/)?(UTC|GMT)|Z|\+00:00)$/i.test(zone);

interface EngineFacts {
  zoneQuery: string;
  /** A query's plan before it is optimised, in which each implicit cast shows. */
  planOf(query: string, engine: Pick<SqlProbe, "rows">): Promise<string>;
  /** How the plan or the query's own text makes a zoned timestamp of a time. */
  spellings(time: string): string[];
}

const ZONED = "TIMESTAMP WITH TIME ZONE";

const ENGINES: Record<Dialect, EngineFacts> = {
  duckdb: {
    zoneQuery: "SELECT current_setting('TimeZone')",
    async planOf(query, engine) {
      const rows = await engine.rows(`SET explain_output = 'all'; EXPLAIN (FORMAT json) ${query}`);
      await engine.rows("RESET explain_output");
      return rows[0]?.[1] ?? "";
    },
    spellings: (time) => [
      `'${time}' AS ${ZONED}`,
      `'${time}' AS TIMESTAMP) AS ${ZONED}`,
      `TIMESTAMPTZ '${time}'`,
      `'${time}' :: TIMESTAMPTZ`,
      `'${time}' AS TIMESTAMPTZ`,
    ],
  },
  spark: {
    zoneQuery: "SELECT current_timezone()",
    planOf: async (query, engine) => String(await engine.rows(`EXPLAIN EXTENDED ${query}`)),
    spellings: (time) => [`cast(${time} as timestamp)`, `TIMESTAMP '${time}'`],
  },
};

/** Call before a query of a script that has set-up statements, in the engine's own dialect. */
export async function refuseShiftedPeriod(
  query: string,
  { utcTimes = [] }: Script,
  dialect: Dialect,
  engine: Pick<SqlProbe, "rows">,
): Promise<void> {
  if (utcTimes.length === 0) return;
  const facts = ENGINES[dialect];
  const zone = (await engine.rows(facts.zoneQuery))[0]?.[0] ?? "UTC";
  if (isUtc(zone)) return;
  const words = codeTokens(query, dialect).map(({ key, source }) => key || source);
  const text = `${words.join(" ")} ${await facts.planOf(query, engine)}`;
  const time = utcTimes.find((each) => facts.spellings(each).some((spelling) => text.includes(spelling)));
  if (!time) return;
  throw new SqlError(
    `the template sets the time zone ${zone}, so '${time}' would be read as a local time and the period would move; ` +
      "write '{{ start_utc }}+00' and '{{ end_utc }}+00', or remove the SET",
    "TIME_ZONE",
  );
}
