// `start_utc` and `end_utc` are text without a zone. After a template's SET TimeZone, an engine that compares them
// with a zoned timestamp takes them for local times, and the period moves by the zone's offset.
import type { Dialect } from "../../config/compat.ts";
import { SqlError, type SqlProbe } from "../sql/probe.ts";
import type { Script } from "../sql/script.ts";
import { codeTokens } from "../sql/tokens.ts";
import { varyingColumns } from "../sql/volatility.ts";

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
  const plan = await facts.planOf(query, engine);
  const text = `${words.join(" ")} ${plan}`;
  // An added number of hours is how a template makes a local time on purpose.
  const casts = zonedCastsIn(plan).filter((cast) => !/\+ to_(hours|minutes)|\|\|/.test(cast));
  const addsHours = words.some(
    (word, at) => word === "+" && /HOUR|MINUTE/i.test(words.slice(at, at + 4).join()),
  );
  const isShifted = (time: string) => {
    const [script, other] = [query, query.replaceAll(`'${time}'`, "''")].map((sql) => ({ sql, dialect })) as [
      Script,
      Script,
    ];
    const names = addsHours
      ? []
      : varyingColumns(script, other).filter((name) => !varyingColumns(script, script).includes(name));
    const holdsTime = (cast: string) =>
      cast.includes(`'${time}'`) ||
      codeTokens(cast, dialect).some(({ parts }) => names.includes(parts.at(-1)?.toLowerCase() ?? ""));
    return facts.spellings(time).some((spelling) => text.includes(spelling)) || casts.some(holdsTime);
  };
  const time = utcTimes.find(isShifted);
  if (!time) return;
  throw new SqlError(
    `the template sets the time zone ${zone}, so '${time}' would be read as a local time and the period would move; ` +
      "write '{{ start_utc }}+00' and '{{ end_utc }}+00', or remove the SET",
    "TIME_ZONE",
  );
}

/** The operand of each cast to a zoned timestamp in a plan of DuckDB's. */
function zonedCastsIn(plan: string): string[] {
  return [...plan.matchAll(new RegExp(` AS ${ZONED}\\)`, "g"))].map(({ index: end }) => {
    let start = end;
    for (let depth = 1; depth > 0 && start > 0; start--)
      depth += Number(plan[start - 1] === ")") - Number(plan[start - 1] === "(");
    return plan.slice(start + 1, end);
  });
}
