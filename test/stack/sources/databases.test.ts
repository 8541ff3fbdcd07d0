import { readdirSync } from "node:fs";
import { connect, createServer } from "node:net";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { createProject, temporaryFolder } from "../../support/project.ts";
import { extensionDirectory } from "../support/cache.ts";
import { freePorts } from "../support/service.ts";
import { sparkEnv, stack, storeEnv } from "../support/stack.ts";
import { PASSWORD, SERVERS, uriOf } from "./database-servers.ts";

const servers = {};
beforeAll(async () => {
  for (const [type, start] of Object.entries(SERVERS)) servers[type] = await start();
});
afterAll(() => Promise.all(Object.values(servers).map((server) => server.stop())));

/** A project in Bangkok, so that 15 January is from 17:00 UTC on the 14th. Its catalog `shop` is the server. */
async function shop(type, env = {}) {
  const project = await createProject({
    postgres: stack.postgres,
    env: {
      DUCKDB_EXTENSION_DIR: extensionDirectory,
      BUSINESS_TIME_ZONE: "Asia/Bangkok",
      NETWORK_RETRIES: "0",
      CATALOG_SHOP_TYPE: type,
      CATALOG_SHOP_URI: uriOf(type, servers[type].port),
      ...env,
    },
  });
  return {
    ...project,
    /** The lines of a query's CSV, without the header. */
    rows: async (sql, env?) =>
      (await project.succeed(["query", sql, "--format", "csv"], env)).stdout
        .replaceAll("|", ",")
        .trimEnd()
        .split(/\r?\n/)
        .slice(1),
    async failure(sql, env?) {
      const { code, stdout, stderr } = await project.run(["query", sql], env);
      expect(code, stdout).toBe(1);
      return stderr;
    },
    lines: (name, date?) => project.report(name, date).replaceAll("|", ",").trimEnd().split(/\r?\n/).slice(1),
  };
}

/** Stands between Daybook and a server. `onRequest` and `onReply` may wait, and so hold the bytes back. */
async function relay(port, { onRequest = undefined, onReply = undefined }) {
  const sockets = [];
  const server = createServer((client) => {
    const upstream = connect(port, "127.0.0.1");
    for (const [from, to, hook] of [
      [client, upstream, onRequest],
      [upstream, client, onReply],
    ]) {
      sockets.push(from.on("error", () => {}).on("close", () => to.destroy()));
      from.on("data", async (bytes) => {
        from.pause();
        await hook?.(bytes, client);
        to.write(bytes);
        from.resume();
      });
    }
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  onTestFinished(() => {
    sockets.forEach((socket) => socket.destroy());
    server.close();
  });
  return server.address().port;
}

const inPeriod = (column) => `${column} >= '{{ start_utc }}' AND ${column} < '{{ end_utc }}'`;

describe.each(["postgres", "mysql"])("a catalog of type %s", (type) => {
  const run = (sql) => servers[type].run(sql);
  const bare = (text) => text.replace(/["`]|\+00/g, "");

  beforeAll(async () => {
    const { times, looseText } = servers[type];
    const edges = ["14 16:59:59.999999", "14 17:00:00", "15 16:59:59.999999", "15 17:00:00"];
    const rows = edges.map(
      (time, at) => `(${at + 1}, '2025-01-${time}', '2025-01-${time}', '2025-01-${13 + at}')`,
    );
    await run(`
      CREATE TABLE sales.orders (id int, at_local ${times.local}, at_instant ${times.instant}, on_day date);
      INSERT INTO sales.orders VALUES ${rows}, (5, NULL, NULL, NULL);
      CREATE TABLE sales.people (name ${looseText});
      INSERT INTO sales.people VALUES ('ann'), ('Ann'), ('Bob'), ('ánn'), ('ann ')`);
  });

  it.each(["duckdb", "spark"])(
    "has the server filter the period of a template in %s's SQL",
    async (dialect) => {
      const project = await shop(type, { RESTATE_DAYS: "0" });
      const filters = {
        local: inPeriod("at_local"),
        instant: inPeriod("o.at_instant"),
        typed:
          "at_instant >= TIMESTAMP '{{ start_utc }}' AND at_instant < CAST('{{ end_utc }}' AS TIMESTAMP)",
        dated: "on_day = '{{ date_str }}'",
        whole_day: "CAST(at_local AS DATE) = '{{ date_str }}'",
        cut: inPeriod("on_day"),
        promoted: "on_day >= TIMESTAMP '{{ start_utc }}' AND on_day < TIMESTAMP '{{ end_utc }}'",
      };
      for (const [name, filter] of Object.entries(filters))
        await project.addJob(name, `SELECT id FROM shop.sales.orders o WHERE ${filter} ORDER BY id`, {
          options: { dialect },
        });
      const before = servers[type].log().length;
      await project.succeed(["1", "2025-01-15"]);

      expect(Object.keys(filters).map((name) => project.lines(name).join())).toEqual([
        "2,3",
        "2,3",
        "2,3",
        "3",
        "3,4",
        "2",
        "3",
      ]);
      const scans = bare(servers[type].log().slice(before))
        .split("\n")
        .flatMap(
          (line) => /(?:COPY|Execute).* FROM sales\.orders WHERE (?!\(1 = 0)([^)]*)/.exec(line)?.[1] ?? [],
        );
      const between = (column) => `${column} >= '2025-01-14 17:00:00' AND ${column} < '2025-01-15 17:00:00'`;
      const days = "on_day >= '2025-01-14' AND on_day <= '2025-01-15'";
      expect(scans.sort()).toEqual(
        [
          between("at_local"),
          between("at_instant"),
          between("at_instant"),
          "on_day = '2025-01-15'",

          "at_local >= '2025-01-15 00:00:00' AND at_local < '2025-01-16 00:00:00'",
          // Spark SQL has cut the time off by then.
          dialect === "spark" ? days.replace("<=", "<") : days,
          days,
        ].sort(),
      );
    },
  );

  it("gives the same rows for a filter whether or not the server gets it", async () => {
    const literals = [
      "'2025-01-15'",
      "'2025-01-14T17:00:00'",
      "'2025-01-15 16:59:59.999999'",
      "'2025-01-15 00:00:00+07'",
    ]
      .flatMap((text) => ["", "DATE ", "TIMESTAMP ", "TIMESTAMPTZ "].map((kind) => kind + text))
      .concat("'0001-01-01 00:00:00'", "'9999-12-31 23:59:59'");
    const tests = ["at_local", "at_instant", "on_day", "at_instant::DATE", "on_day::TIMESTAMP"].flatMap(
      (column) =>
        literals.flatMap((literal) => ["<", "=", ">"].map((operator) => `${column} ${operator} ${literal}`)),
    );
    const all = (table) =>
      tests.map((test, at) => `SELECT ${at} AS test, id FROM ${table} WHERE ${test}`).join(" UNION ALL ") +
      " ORDER BY ALL";
    const project = await shop(type);
    const expected = await project.rows(`CREATE TEMP TABLE whole AS FROM shop.sales.orders; ${all("whole")}`);
    expect(expected.length).toBeGreaterThan(200);
    expect(await project.rows(all("shop.sales.orders"))).toEqual(expected);
  });

  it("has the server filter period_filter(), and names start_utc for a table without its columns", async () => {
    const text = servers[type].looseText;
    await run(`CREATE TABLE sales.hours (id int, year int, month ${text}, day ${text}, hour ${text});
      INSERT INTO sales.hours VALUES (1, 2025, '01', '14', '16'), (2, 2025, '01', '14', '17'), (3, 2025, '01', '16', '00')`);
    const project = await shop(type);
    await project.addJob("hours", "SELECT id FROM shop.sales.hours WHERE {{ period_filter() }}");
    for (const dialect of ["duckdb", "spark"]) {
      const sql = "SELECT id FROM shop.sales.orders o WHERE {{ period_filter('o') }}";
      await project.addJob(`on_${dialect}`, sql, { options: { dialect } });
    }
    const { stderr } = await project.run(["1", "2025-01-15"]);
    expect(project.lines("hours")).toEqual(["2"]);
    expect(bare(servers[type].log())).toMatch(
      /(COPY|Execute).*sales\.hours WHERE \(year = 2025 AND month = '01'/,
    );
    expect(stderr.match(/\{\{ start_utc \}\}/g)).toHaveLength(2);
  });

  it("compares and sorts text by its bytes, whatever the server's collation", async () => {
    const project = await shop(type);
    const count = (test) => `(SELECT count(*) FROM shop.sales.people WHERE ${test})`;
    const first = "(SELECT name FROM shop.sales.people ORDER BY name DESC LIMIT 1)";
    const distinct = "(SELECT count(DISTINCT name) FROM shop.sales.people)";
    const tests = ["name = 'ann'", "name <> 'ann'", "name < 'a'"].map(count);
    expect(await project.rows(`SELECT ${tests} , ${first} AS f, ${distinct} AS d`)).toEqual(["1,4,2,ánn,5"]);
  });

  it("reads decimals exactly, or names the column that does not fit", async () => {
    await run(`CREATE TABLE sales.money (id int, price decimal(38,0), wide decimal(65,30), long_one decimal(50,2));
      INSERT INTO sales.money VALUES (1, ${"9".repeat(38)}, 12345678901234567890.123456789012345678, -${"7".repeat(36)}.01),
        (2, NULL, 0.1234567890123456789, 1${"0".repeat(40)})`);
    const project = await shop(type, { CATALOG_SHOP_DECIMAL_SCALE: "18" });
    expect(await project.rows("SELECT * FROM shop.sales.money WHERE id = 1")).toEqual([
      `1,${"9".repeat(38)},12345678901234567890.123456789012345678,-${"7".repeat(36)}.01`,
    ]);
    expect(await project.rows("SELECT sum(id) FROM shop.sales.money")).toEqual(["3"]);
    expect(await project.failure("SELECT sum(wide) FROM shop.sales.money")).toMatch(
      /shop\.sales\.money\.wide holds 0\.12345678901234567890*, which does not fit DECIMAL\(38,18\); change CATALOG_SHOP_DECIMAL_SCALE/,
    );
    expect(await project.failure("SELECT long_one FROM shop.sales.money")).toContain(
      "money.long_one holds 1000",
    );
    expect(
      await project.rows("SELECT wide FROM shop.sales.money WHERE id = 2", {
        CATALOG_SHOP_DECIMAL_SCALE: "19",
      }),
    ).toEqual(["0.1234567890123456789"]);
  });

  it("gives a PIVOT its columns, and a data check its rows", async () => {
    const project = await shop(type);
    const sql = "PIVOT (SELECT id FROM shop.sales.orders WHERE id < 3) ON id USING count(*)";
    const enough = { type: "sql", sql: "SELECT 1 FROM shop.sales.orders HAVING count(*) <> 5" };
    await project.addJob("wide", sql, { options: { checks: [enough] } });
    await project.succeed(["1", "2025-01-15"]);
    expect(project.lines("wide")).toEqual(["1,1"]);
  });

  it("reads names that need quotes, in any letter case", async () => {
    await run(`CREATE TABLE sales."It's é\\" ("a ""b"" \`c\`" int); INSERT INTO sales."It's é\\" VALUES (7)`);
    expect(await (await shop(type)).rows(`SELECT * FROM SHOP.Sales."it's é\\"`)).toEqual(["7"]);
  });

  it("changes nothing on the server, though its user could", async () => {
    const project = await shop(type);
    const open = "CREATE TEMP TABLE t AS FROM shop.sales.orders;";
    for (const statement of [
      "DELETE FROM shop.sales.orders",
      "UPDATE shop.sales.orders SET id = 0",
      "INSERT INTO shop.sales.orders FROM t",
      "CREATE TABLE shop.sales.more AS FROM t",
      "DROP TABLE IF EXISTS shop.sales.orders",
      `CALL ${type}_execute('shop', 'DELETE FROM sales.orders')`,
      `FROM ${type}_query('shop', 'DELETE FROM sales.orders RETURNING id')`,
    ])
      expect(await project.failure(`${open} ${statement}; SELECT 1`)).toContain(
        `catalog "shop" (${type}) is read-only`,
      );
    const alias = "'daybook:' || 'shop:server'";
    expect(
      await project.failure(`${open} CALL ${type}_execute(${alias}, 'DELETE FROM sales.orders'); SELECT 1`),
    ).toMatch(/read-only/);

    await project.addJob("orders", "SELECT 1 AS id", {
      kind: "load",
      schema_name: "sales",
      options: { catalog: "shop" },
    });
    expect((await project.run(["load", "sales.orders"])).stderr).toContain(
      `is of type ${type}, which is read-only`,
    );
    expect(await project.rows("SELECT sum(id) FROM shop.sales.orders")).toEqual(["15"]);
  });

  it.each([
    [
      "one query",
      "SELECT (SELECT sum(n) FROM shop.sales.debit) + (SELECT sum(n) FROM shop.sales.credit) AS balance",
    ],
    [
      "several statements",
      `CREATE TABLE one AS SELECT sum(n) AS n FROM shop.sales.debit; USE shop.sales;
       CREATE TEMP TABLE two AS SELECT sum(n) AS n FROM credit; SELECT one.n + two.n AS balance FROM memory.main.one, two`,
    ],
  ])("shows one snapshot to a report of %s", async (_, sql) => {
    await run(`DROP TABLE IF EXISTS sales.debit, sales.credit; CREATE TABLE sales.debit (n int); CREATE TABLE sales.credit (n int);
      INSERT INTO sales.debit VALUES (1); INSERT INTO sales.credit VALUES (-1)`);
    // Each request that names one of the tables finds another booking there.
    let bookings = 0;
    const book = () =>
      run(
        `BEGIN; INSERT INTO sales.debit VALUES (${++bookings}); INSERT INTO sales.credit VALUES (-${bookings}); COMMIT`,
      );
    const port = await relay(servers[type].port, {
      onRequest: (bytes) => /debit|credit/.test(bytes) && book(),
    });
    const plain = type === "mysql" ? "?compress=0" : "";
    const project = await shop(type, { CATALOG_SHOP_URI: uriOf(type, port) + plain });
    await project.addJob("balance", sql);
    await project.succeed(["1", "2025-01-15"]);
    expect(bookings).toBeGreaterThan(2);
    expect(project.lines("balance")).toEqual(["0"]);
  });

  it("waits for data, and then sees the columns and rows of that time", async () => {
    await run(`CREATE TABLE sales.feed (ts ${servers[type].times.instant}, n decimal(5,1));
      INSERT INTO sales.feed VALUES ('2025-01-15 01:00', 1.5)`);
    const project = await shop(type);
    await project.addJob("early", "SELECT n FROM shop.sales.feed");
    await project.addJob("late", `SELECT * EXCLUDE (ts) FROM shop.sales.feed WHERE ${inPeriod("ts")}`, {
      options: { wait_for: { table: "shop.sales.feed", timeout_minutes: 2 } },
    });
    const { done, output } = project.start(["1", "2025-01-15"]);
    await expect.poll(() => output.stderr, { timeout: 60_000 }).toMatch(/waiting/i);
    await expect
      .poll(() => project.log(), { timeout: 60_000 })
      .toContainEqual(expect.objectContaining({ status: "success" }));
    await run(`ALTER TABLE sales.feed ADD extra int; UPDATE sales.feed SET extra = 9;
      INSERT INTO sales.feed VALUES ('2025-01-15 17:00', 2, 2)`);
    expect((await done).code).toBe(0);
    expect([project.lines("early"), project.lines("late")]).toEqual([["1.5"], ["1.5,9"]]);
  });

  it("finds late rows of a published period, and only those that change the report", async () => {
    await run(`CREATE TABLE sales.late (ts ${servers[type].times.instant}, n int, note text);
      INSERT INTO sales.late VALUES ('2025-01-15 01:00', 1, NULL)`);
    const project = await shop(type);
    await project.addJob("total", `SELECT sum(n) AS n FROM shop.sales.late WHERE ${inPeriod("ts")}`);
    await project.succeed(["1", "2025-01-15"]);
    await run(
      "INSERT INTO sales.late VALUES ('2025-01-16 01:00', 10, NULL); UPDATE sales.late SET note = 'seen'",
    );
    expect((await project.succeed(["1", "2025-01-16"])).stderr).not.toContain("stale");
    await run("UPDATE sales.late SET n = 2 WHERE n = 1");
    expect((await project.succeed(["1", "2025-01-17"])).stderr).toContain(
      "total 2025-01-15 is stale: shop.sales.late changed",
    );
    await project.succeed(["1", "2025-01-17", "--restate"]);
    expect(project.lines("total")).toEqual(["2"]);
  });

  it("finds a correction in the last digit of a float", async () => {
    await run(`CREATE TABLE sales.floats (ts ${servers[type].times.instant}, short float4, wide float8);
      INSERT INTO sales.floats VALUES ('2025-01-15 01:00', 12345.67, 0.3), ('2025-01-16 01:00', 1, 0.3)`);
    const fewDigits = type === "postgres" ? "?options=-cextra_float_digits%3D0" : "";
    const project = await shop(type, { CATALOG_SHOP_URI: uriOf(type, servers[type].port) + fewDigits });
    await project.addJob("floats", `SELECT short, wide FROM shop.sales.floats WHERE ${inPeriod("ts")}`);
    for (const date of ["2025-01-15", "2025-01-16"]) await project.succeed(["1", date]);
    await run(`UPDATE sales.floats SET short = 12345.70 WHERE short > 1;
      UPDATE sales.floats SET wide = 0.30000000000000004 WHERE short = 1`);
    await project.succeed(["1", "2025-01-17", "--restate"]);
    expect([project.lines("floats"), project.lines("floats", "2025-01-16")]).toEqual([
      ["12345.7,0.3"],
      ["1.0,0.30000000000000004"],
    ]);
  });

  it("restates a table that is read twice, and a running total", async () => {
    await run(`CREATE TABLE sales.tree (id int, parent int, d date, n int); CREATE TABLE sales.credits (d date, n int);
      INSERT INTO sales.tree VALUES (1, NULL, '2025-01-02', 1), (2, 1, '2025-01-15', 5); INSERT INTO sales.credits VALUES ('2025-01-02', 1)`);
    const project = await shop(type);
    const ofDay = "WHERE a.d = '{{ date_str }}'";
    await project.addJob(
      "twice",
      `SELECT b.n FROM shop.sales.tree a JOIN shop.sales.tree b ON b.id = a.parent ${ofDay}`,
    );
    await project.addJob(
      "owed",
      `SELECT (SELECT sum(n) FROM shop.sales.credits WHERE d <= '{{ date_str }}') AS n FROM shop.sales.tree a ${ofDay}`,
    );
    await project.succeed(["1", "2025-01-15"]);
    await run("UPDATE sales.tree SET n = 2 WHERE id = 1; UPDATE sales.credits SET n = 3");
    await project.succeed(["1", "2025-01-16", "--restate"]);
    expect([project.lines("twice"), project.lines("owed")]).toEqual([["2"], ["3"]]);
  });

  it("gives char(n) without its padding", async () => {
    await run("CREATE TABLE sales.codes (code char(5)); INSERT INTO sales.codes VALUES ('ab')");
    expect(
      await (await shop(type)).rows("SELECT length(code) FROM shop.sales.codes WHERE code = 'ab'"),
    ).toEqual(["2"]);
  });

  it("is loaded from on every run, with a warning that older changes go unseen", async () => {
    await run(`CREATE TABLE sales.source (ts ${servers[type].times.local}, n decimal(10,2));
      INSERT INTO sales.source VALUES ('2025-01-01 01:00', 1.25), ('2025-01-15 01:00', 2.5)`);
    const project = await shop(type);
    const sql = `CREATE TABLE part AS FROM shop.sales.source WHERE ${inPeriod("ts")}; FROM part`;
    await project.addJob("copied", sql, {
      kind: "load",
      schema_name: "gold",
      options: { time_column: "ts" },
    });
    await project.succeed(["load", "gold.copied"]);
    await run("INSERT INTO sales.source VALUES ('2025-01-15 02:00', 4)");
    const { stderr } = await project.succeed(["load", "gold.copied"]);
    expect(stderr).toContain("cannot tell where shop.sales.source has changed");
    expect(await project.rows("SELECT sum(n) FROM lake.gold.copied")).toEqual(["7.75"]);
  });

  it("names a wrong host, password, database, schema or table, and never the password", async () => {
    const [closed] = await freePorts(1);
    const { port } = servers[type];
    const project = await shop(type, { LOG_LEVEL: "debug" });
    await project.addJob("report", "FROM shop.sales.orders");
    let shown = "";
    for (const [uri, finding] of [
      [uriOf(type, closed), /(refused|Can't connect).*check that the server is up/],
      [
        uriOf(type, port, `${PASSWORD}!`),
        /(password authentication failed|Access denied).*check the user and/,
      ],
      [
        `${type}://127.0.0.1:${port}/nope?user=writer&password=${encodeURIComponent(PASSWORD)}`,
        /database ["']nope.*check the database's name/,
      ],
      [`${uriOf(type, port)}?colour=red`, /colour.*check the parameters/],
    ]) {
      const { code, stdout, stderr } = await project.run(["1", "2025-01-15"], { CATALOG_SHOP_URI: uri });
      expect(code).toBe(1);
      expect(stderr).toMatch(finding);
      expect(stderr).toMatch(/cannot read catalog "shop" .*CATALOG_SHOP_URI/);
      shown += stdout + stderr + (await project.run(["doctor"], { CATALOG_SHOP_URI: uri })).stdout;
    }
    shown += await project.failure("FROM shop.sales.order");
    expect(shown).toContain('has no table sales.order; did you mean "sales.orders"?');
    shown += await project.failure("FROM shop.elsewhere.orders");
    expect(shown).toContain('has no table elsewhere.orders; did you mean "sales.orders"?');
    shown += await project.rows(`CREATE TABLE t AS FROM shop.sales.orders;
      SELECT secret_string FROM duckdb_secrets() UNION ALL SELECT path FROM duckdb_databases()`);
    const unescaped = await project.run(["doctor"], {
      CATALOG_SHOP_URI: `${type}://writer:123/s3cret@127.0.0.1/sales`,
    });
    expect(unescaped.stderr).toContain("percent-encoded");
    expect(shown + unescaped.stderr + JSON.stringify(await project.log())).not.toContain("s3cret");
  });

  it.each([
    ["from the start", /(?:)/],
    ["in the middle of a report", /people/],
  ])("gives up on a server that is silent %s, and runs the other jobs", async (_, lastWords) => {
    let isSilent = lastWords.test("");
    const hold = (bytes) => (isSilent ||= lastWords.test(bytes) && /c0/.test(bytes)) && new Promise(() => {});
    const port = await relay(servers[type].port, { onRequest: hold, onReply: () => hold("") });
    const uri = uriOf(type, port) + (type === "mysql" ? "?compress=0" : "");
    const project = await shop(type, { CATALOG_SHOP_URI: uri, NETWORK_TIMEOUT_SECONDS: "3" });
    await project.addJob("a_silent", "FROM shop.sales.people");
    await project.addJob("b_other", "SELECT 1 AS n");
    const { code, stderr } = await project.run(["1", "2025-01-15"]);
    expect(stderr).toMatch(/cannot read catalog "shop" .*no answer within 3 s/);
    expect([code, project.lines("b_other")]).toEqual([1, ["1"]]);
  });

  it("waits for a slow query of a server that still answers", async () => {
    await run(
      `CREATE VIEW sales.slow AS SELECT 1 AS n, ${type === "mysql" ? "sleep(7)" : "pg_sleep(7)::text"} AS pause`,
    );
    const project = await shop(type, { NETWORK_TIMEOUT_SECONDS: "3" });
    expect((await project.rows("FROM shop.sales.slow"))[0]).toMatch(/^1,/);
  });

  it("publishes nothing if the connection breaks among the rows", async () => {
    const numbers =
      type === "mysql" ? "seq AS n FROM sales.seq_1_to_200000" : "n FROM generate_series(1, 200000) n";
    await run(`CREATE TABLE sales.many AS SELECT ${numbers}`);
    let bytesLeft = 400_000;
    const port = await relay(servers[type].port, {
      onReply: (bytes, client) => void ((bytesLeft -= bytes.length) < 0 && client.destroy()),
    });
    const project = await shop(type, { CATALOG_SHOP_URI: uriOf(type, port) });
    await project.addJob("whole", "FROM shop.sales.many");
    await project.addJob("joined", "FROM shop.sales.many JOIN range(300000) r(n) USING (n)");
    for (const name of ["whole", "joined"]) {
      bytesLeft = 400_000;
      const { code, stderr } = await project.run(["1", "2025-01-15", "--only", name]);
      expect(stderr).toContain("The database server refused the query or broke it off");
      expect([code, bytesLeft < 0, project.files("mirror")]).toEqual([1, true, []]);
    }
    bytesLeft = Infinity;
    await project.succeed(["1", "2025-01-15"]);
    expect([project.lines("whole").length, project.lines("joined").length]).toEqual([200_000, 200_000]);
  });

  it("is covered by doctor and extensions install, which other projects are spared", async () => {
    const [version] = readdirSync(extensionDirectory);
    const project = await shop(type, { DUCKDB_EXTENSION_DIR: temporaryFolder() });
    const missing = await project.run(["doctor"]);
    expect(missing.stdout).toMatch(
      new RegExp(`FAIL extension ${type}_scanner.*\n.*daybook extensions install`),
    );

    const install = ["extensions", "install", "--repository", extensionDirectory];
    const without = { CATALOG_SHOP_TYPE: "", CATALOG_SHOP_URI: "" };
    expect((await project.succeed(install, without)).stdout).not.toContain("_scanner");
    expect((await project.succeed(["doctor"], without)).stdout).not.toContain("_scanner");
    expect((await project.succeed(install)).stdout).toMatch(new RegExp(`${version}.*${type}_scanner`));
    expect((await project.succeed(["doctor"])).stdout).toMatch(/ok +catalog shop: .*read a row of sales\./);
  });

  it("shows its tables, and suggests one for a short name", async () => {
    const parts = type === "mysql" ? "(PARTITION rest VALUES LESS THAN MAXVALUE)" : "";
    await run(`CREATE TABLE sales.parted (id int, price decimal(10,2)) PARTITION BY RANGE (id) ${parts}`);
    const project = await shop(type);
    expect((await project.succeed(["tables"])).stdout).toMatch(new RegExp(`shop.sales.orders +${type}`));
    expect(bare((await project.succeed(["tables", "parted"])).stdout)).toMatch(
      /price +DECIMAL\(10,2\)\n\nPartitioned by RANGE \(id\)/,
    );
    expect(await project.failure("FROM shop.orders")).toContain('did you mean "shop.sales.orders"?');
  });

  it("tells a job on Spark that only DuckDB reads it", async () => {
    const project = await shop(type, { ...storeEnv, ...sparkEnv });
    const { stderr } = await project.run(["query", "--engine", "spark", "SELECT * FROM shop.sales.orders"]);
    expect(stderr).toContain(
      `catalog "shop" is of type ${type}, which only DuckDB reads; set options.engine to "duckdb"`,
    );
    const unpartitioned = "SELECT * FROM range(1) t WHERE t.year = '2025'";
    expect((await project.run(["query", "--engine", "spark", unpartitioned])).stderr).toContain(
      "{{ start_utc }}",
    );
  });
});

it("reads PostgreSQL's own types without a double, and refuses NaN", async () => {
  await servers.postgres.run(`
    CREATE DOMAIN sales.cash AS numeric; CREATE DOMAIN sales.fee AS sales.cash; CREATE TYPE sales.mood AS ENUM ('z', 'a');
    CREATE TABLE sales.kinds (plain numeric, fee sales.fee, coins money, list numeric[], mood sales.mood, doc jsonb,
      hundreds numeric(3,-2), tiny numeric(2,4), ids int[], broken numeric(10,2));
    INSERT INTO sales.kinds VALUES (9007199254740993.01, 0.1, 1234.56, '{9007199254740993.01}', 'a', '7', 99900, 0.0012, '{1}', 'NaN')`);
  const project = await shop("postgres");
  expect(await project.rows("SELECT COLUMNS(* EXCLUDE (broken))::TEXT FROM shop.sales.kinds")).toEqual([
    "9007199254740993.010000000,0.100000000,1234.56,[9007199254740993.01],a,7,99900,0.0012,[1]",
  ]);
  expect(await project.failure("SELECT broken FROM shop.sales.kinds")).toContain("kinds.broken holds NaN");
});

it("multiplies plain numerics, and names the remedies for an overflow", async () => {
  await servers.postgres.run(
    "CREATE TABLE sales.lines (price numeric, qty numeric); INSERT INTO sales.lines VALUES (19.99, 10)",
  );
  const project = await shop("postgres");
  const total = "SELECT sum(price * qty) FROM shop.sales.lines";
  expect(await project.rows(total)).toEqual(["199.900000000000000000"]);
  for (const scale of ["18", "20"])
    expect(await project.failure(total, { CATALOG_SHOP_DECIMAL_SCALE: scale })).toMatch(
      /::DECIMAL\(38,2\).*CATALOG_<NAME>_DECIMAL_SCALE/,
    );
});

it("gives an inet as psql shows it", async () => {
  await servers.postgres.run(`CREATE TABLE sales.hosts (ip inet, net inet, six inet, block cidr, ips inet[]);
    INSERT INTO sales.hosts VALUES ('1.2.3.4', '10.0.0.0/8', '::1', '10.1/16', '{1.2.3.4}')`);
  expect(
    await (await shop("postgres")).rows("SELECT COLUMNS(*)::TEXT FROM shop.sales.hosts WHERE ip = '1.2.3.4'"),
  ).toEqual(["1.2.3.4,10.0.0.0/8,::1,10.1.0.0/16,[1.2.3.4]"]);
});

it("tells a MySQL view that cannot be opened from a missing grant", async () => {
  await servers.mysql
    .run(`USE sales; CREATE TABLE gone (n int); CREATE VIEW broken AS SELECT n FROM gone; DROP TABLE gone;
    CREATE DATABASE hr; CREATE TABLE hr.hidden (n int); CREATE TABLE hr.inbox (n int); GRANT INSERT ON hr.inbox TO writer;
    DELIMITER //
    CREATE FUNCTION noted() RETURNS int BEGIN INSERT INTO hr.inbox VALUES (1); RETURN 1; END//
    CREATE VIEW writing AS SELECT noted() AS n//`);
  const project = await shop("mysql");
  expect(await project.failure("FROM shop.sales.broken")).toContain("references invalid table");
  expect(await project.failure("FROM shop.sales.writing")).toContain("READ ONLY transaction");
  for (const table of ["inbox", "hidden"])
    expect(await project.failure(`FROM shop.hr.${table}`)).toMatch(/GRANT (it )?SELECT/);
});

it("reads MySQL's own types as they are, and a zero date as NULL", async () => {
  await servers.mysql.run(`
    CREATE TABLE sales.kinds (flag tinyint(1), big bigint unsigned, price decimal(10,2) unsigned zerofill, one bit(1), bits bit(8),
      code varchar(5) COLLATE utf8mb4_bin, doc json, span time, zero_day date, zero_time datetime, zero_instant timestamp NULL,
      latin text CHARACTER SET latin1, broken date);
    INSERT INTO sales.kinds VALUES (5, 18446744073709551615, 9999999.99, 1, 200, 'é', '7', '-100:00', 0, 0, 0, 'é', '2025-00-00')`);
  const project = await shop("mysql");
  expect(
    await project.rows("SELECT coalesce(COLUMNS(* EXCLUDE (broken))::TEXT, 'none') FROM shop.sales.kinds"),
  ).toEqual(["5,18446744073709551615,9999999.99,true,200,é,7,-100:00:00,none,none,none,é"]);
  expect(await project.rows("SELECT count(*) FROM shop.sales.kinds WHERE zero_day < '2025-01-15'")).toEqual([
    "0",
  ]);
  expect(await project.failure("SELECT broken FROM shop.sales.kinds")).toContain(
    "kinds.broken holds 2025-00-00",
  );
});

it("says how a recursive query can read a MySQL table", async () => {
  await servers.mysql.run("CREATE TABLE sales.steps AS SELECT seq AS id FROM sales.seq_1_to_3");
  const project = await shop("mysql");
  const walk = (steps) =>
    `r(n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r JOIN ${steps} ON id = n) SELECT max(n) FROM r`;
  expect(await project.failure(`WITH RECURSIVE ${walk("shop.sales.steps")}`)).toContain("AS MATERIALIZED");
  expect(
    await project.rows(`WITH RECURSIVE t AS MATERIALIZED (FROM shop.sales.steps), ${walk("t")}`),
  ).toEqual(["4"]);
});
