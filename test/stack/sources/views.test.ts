import { beforeAll, describe, expect, test } from "vitest";
import { startProxy } from "../../support/proxy.ts";
import { BUCKETS, s3Client } from "../support/seaweed.ts";
import { catalogEnv, sparkSql, stack, uniqueName } from "../support/stack.ts";
import { asCsv, lakeProject, query } from "./lakehouse.ts";

const ns = uniqueName("views");

beforeAll(() =>
  sparkSql(
    `CREATE NAMESPACE ice.${ns}`,
    `CREATE NAMESPACE jdbc.${ns}`,
    `CREATE TABLE ice.${ns}.trips USING iceberg AS
     SELECT * FROM VALUES (1, 'a', TIMESTAMP '2025-01-01 20:00:00'), (2, NULL, NULL), (7, 'b', NULL) AS t(n, label, at)`,
    `CREATE VIEW spark_catalog.${ns}.classic (half) AS SELECT n / 2 AS h FROM ice.${ns}.trips`,
    `CREATE VIEW spark_catalog.${ns}.over_classic AS SELECT half + 1 AS more FROM ${ns}.classic`,
    `CREATE VIEW jdbc.${ns}.elsewhere AS SELECT n FROM ice.${ns}.trips WHERE n > 1`,
    `USE ice.${ns}`,
    "CREATE VIEW starred AS SELECT * FROM trips",
    `CREATE VIEW nested (number, label) AS
     WITH trips AS (SELECT * FROM trips WHERE n < 7) SELECT t.n, nvl(s.label, "none") FROM trips t, starred s WHERE s.n = t.n`,
    "ALTER TABLE trips ADD COLUMN later INT",
    "SET spark.sql.session.timeZone = Asia/Ho_Chi_Minh",
    `CREATE VIEW spark_catalog.${ns}.local_days AS SELECT to_date(at) AS d FROM ice.${ns}.trips`,
  ),
);

describe.each(["hive", "hive-db"])("through %s", (type) => {
  test("views give Spark's rows, whatever the job calls its own tables", async () => {
    const selects = {
      nested: [`SELECT number, label FROM ice.${ns}.nested ORDER BY 1`],
      classic: [
        `SELECT more FROM ice.${ns}.over_classic ORDER BY 1`,
        `SELECT more FROM ${ns}.over_classic ORDER BY 1`,
      ],
      elsewhere: [`SELECT n FROM jdbc.${ns}.elsewhere ORDER BY 1`],
    };
    const project = await lakeProject({ ...catalogEnv(type), ...catalogEnv("jdbc") });
    for (const [name, [sql]] of Object.entries(selects))
      await project.addJob(name, `CREATE TEMP TABLE trips AS SELECT 99 AS n; ${sql}`);
    await project.addJob("starred", `FROM ice.${ns}.starred`);
    await project.succeed(["1", "2025-01-15"]);

    for (const [name, sql] of Object.entries(selects)) {
      expect(project.report(name)).toBe(asCsv(await sparkSql(sql.at(-1))));
      expect(Object.keys(project.marker(name).snapshots)).toEqual([`ice.${ns}.trips`]);
    }
    expect(project.marker("starred").columns).toEqual(["n", "label", "at"]);
  });
});

test("refuses a view whose dates Spark works out in another zone", async () => {
  const { stderr } = await query(`FROM ice.${ns}.local_days`, catalogEnv("hive"));
  expect(stderr).toMatch(/local_days: Spark reads its times in Asia\/Ho_Chi_Minh/);
});

test("names the catalog that a view needs", async () => {
  const { stderr } = await query(`FROM jdbc.${ns}.elsewhere`, catalogEnv("jdbc"));
  expect(stderr).toContain(`view jdbc.${ns}.elsewhere: there is no catalog "ice"; set CATALOG_ICE_TYPE`);
});

test("reports views that are defined in terms of each other", async () => {
  await sparkSql(
    `USE ice.${ns}`,
    "CREATE VIEW egg AS SELECT 1 AS n",
    "CREATE VIEW hen AS SELECT n FROM egg",
    "CREATE VIEW chick AS SELECT n FROM hen",
    "DROP VIEW egg",
    "ALTER VIEW chick RENAME TO egg",
  );
  const { stderr } = await query(`FROM ice.${ns}.hen`, catalogEnv("hive"));
  expect(stderr).toMatch(/hen: view .*egg: view .*hen: it is defined in terms of itself/);
});

// Spark cannot create a view in SeaweedFS's REST catalog, so a proxy serves one that Spark wrote elsewhere.
test("resolves a REST catalog's view, after renewing an expired token", async () => {
  const files = await s3Client(stack.s3).listObjects(BUCKETS.lake, `jdbc/${ns}/elsewhere/`, true).toArray();
  const location = `s3://${BUCKETS.lake}/${files.find(({ name }) => name.endsWith(".json")).name}`;
  let views = 0;
  const rest = await startProxy(new URL(stack.s3.restUri).port, {
    intercept: ({ url }, response) =>
      url.includes("/views/") &&
      response.writeHead(++views === 2 ? 401 : 200).end(JSON.stringify({ "metadata-location": location })),
  });
  const env = { ...catalogEnv("hive"), ...catalogEnv("rest"), CATALOG_REST_URI: rest.url };
  const { stdout, stderr } = await query(`FROM rest.${ns}.one UNION ALL FROM rest.${ns}.two ORDER BY n`, env);
  expect(stdout, stderr).toBe("2\n2\n7\n7\n");
  expect(rest.requests.filter((request) => request.endsWith("/oauth/tokens"))).toHaveLength(2);
});
