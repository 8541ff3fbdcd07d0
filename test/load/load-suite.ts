import { expect, it } from "vitest";
import { createLake, fromRows, IN_RANGE, values } from "./lake.ts";

const day = (number, time = "00:00:00") => `2025-01-${String(number).padStart(2, "0")} ${time}`;
const REBUILD = { mode: "full", strategy: "overwrite" };

/** What every target does. `target` is what `createLake` takes. */
export function loadSuite(target) {
  const withTable = async (sql, options) => {
    const lake = await createLake(target);
    await lake.add("t", sql, { time_column: "ts", ...options });
    await lake.load();
    return lake;
  };

  it("loads from the watermark less the look-back, and keeps the rest of the partition it starts in", async () => {
    const first = [
      [1, "01 10:00:00", 1],
      [2, "08 01:00:00", 1],
      [3, "10 12:00:00", 1],
    ];
    const lake = await withTable(fromRows(first), { partition_by: "day(ts)" });
    lake.edit(
      "t",
      fromRows([[1, "01 10:00:00", 9], ...first.slice(1), [4, "08 13:00:00", 1], [5, "11 00:00:00", 1]]),
    );
    const { t } = await lake.load();
    expect(t.details.slices[0].start).toBe(day(8));
    expect(await lake.shown("t")).toBe("1:1 2:1 3:1 4:1 5:1");
  });

  it("merges only the partitions that have new rows, and of those only the part that was read", async () => {
    const columns = "*, 2025 AS year, nullif(id % 2, 0) AS side";
    const rows = [
      [1, "01 10:00:00", 1],
      [2, "05 10:00:00", 1],
      [3, "05 11:00:00", 1],
      [4, "05 12:00:00", 1],
    ];
    const lake = await withTable(fromRows(rows, columns), { partition_by: ["year", "side"] });
    lake.edit(
      "t",
      fromRows(
        [
          [4, "05 12:00:00", 2],
          [6, "01 12:00:00", 2],
        ],
        columns,
      ),
    );
    await lake.load({ start: day(5, "11:30:00"), end: day(5, "11:45:00") });
    expect(await lake.shown("t")).toBe("1:1 3:1 4:2");
  });

  it.each([
    ["UTC-3:30", "05 03:29:59", "05 03:30:00", "06 03:29:59"],
    ["America/New_York", "2025-11-02 03:59:59", "2025-11-02 04:00:00", "2025-11-03 04:59:59"],
  ])("merges a day of %s, and keeps the day before", async (zone, before, first, last) => {
    const lake = await createLake(target);
    const held = [before, first, last].map((ts, id) => [id, ts, 1]);
    await lake.add("t", fromRows(held), { time_column: "ts", time_zone: zone });
    await lake.load();
    lake.edit("t", fromRows([[1, first, 2]]));
    await lake.load();
    expect(await lake.shown("t")).toBe("0:1 1:2");
  });

  it("appends a row on the watermark, and one a microsecond after it, but nothing twice", async () => {
    const held = [
      [1, "05 00:00:00", 1],
      [1, "05 00:00:00", 1],
      [2, "05 23:59:59.999998", 1],
    ];
    const columns = "*, '{{ run_id }}' AS run_id";
    const lake = await withTable(fromRows(held, columns), { strategy: "append", lookback_hours: 0 });
    lake.edit(
      "t",
      fromRows([...held, held[0], [3, "05 23:59:59.999998", 1], [4, "05 23:59:59.999999", 1]], columns),
    );
    await lake.load();
    expect(await lake.shown("t", "id, substring(CAST(ts AS STRING), 21)")).toBe(
      "1: 1: 1: 2:999998 3:999998 4:999999",
    );
  });

  it("does not let a future-dated row drag the watermark forward", async () => {
    const rows = [
      [1, "05 10:00:00", 1],
      [2, "2199-01-01 00:00:00", 1],
    ];
    const lake = await withTable(fromRows(rows));
    lake.edit("t", fromRows([...rows, [3, "06 10:00:00", 1]]));
    await lake.load();
    expect(await lake.shown("t")).toBe("1:1 2:1 3:1");
  });

  it("upserts on keys that may be NULL, keeps the newest version, and changes nothing when rerun", async () => {
    const options = { strategy: "upsert", keys: "id", latest_by: "ts" };
    const lake = await withTable(
      fromRows([
        [null, "05 10:00:00", 1],
        [1, "05 10:00:00", 1],
        [2, "09 10:00:00", 1],
      ]),
      options,
    );
    const ties = [
      [3, "09 10:00:00", 5],
      [3, "09 10:00:00", 7],
      [3, "09 10:00:00", 6],
      [3, "08 10:00:00", 9],
    ];
    lake.edit("t", fromRows([[null, "09 10:00:00", 2], [2, "08 10:00:00", 2], ...ties]));
    await lake.load();
    expect(await lake.shown("t")).toBe("1:1 2:1 3:7 null:2");
    expect((await lake.load({ force: true })).t.details.changed).toBe(false);
  });

  it("replaces exactly the range and keys asked for, also with nothing", async () => {
    const rows = [
      [1, "05 09:59:59.999999"],
      [1, "05 10:00:00"],
      [2, "05 11:00:00"],
      [1, "05 12:00:00"],
    ];
    const lake = await withTable(fromRows(rows.map((row, at) => [...row, at])), {
      strategy: "replace-range",
    });
    lake.edit("t", fromRows([]));
    const { t } = await lake.load({
      start: day(5, "10:00:00"),
      end: day(5, "12:00:00"),
      only: { id: ["1"] },
    });
    expect([t.status, await lake.shown("t")]).toEqual(["success", "1:0 1:3 2:2"]);
  });

  it.each([
    ["a local date", "CAST(ts + INTERVAL 7 HOUR AS DATE)", ["2025-01-05", "2025-01-06"]],
    [
      "a yyyymmdd key",
      "CAST(replace(CAST(CAST(ts + INTERVAL 7 HOUR AS DATE) AS STRING), '-', '') AS INT)",
      [20250105, 20250106],
    ],
  ])("recomputes whole days of %s", async (_, expression, [fifth, sixth]) => {
    const daily = (rows) =>
      `SELECT ${expression} AS d, count(*) AS n FROM ${values(rows)} WHERE ${IN_RANGE} GROUP BY 1`;
    const rows = [
      [1, "05 16:59:59"],
      [2, "05 17:00:00"],
      [3, "06 03:00:00"],
    ];
    const options = {
      time_column: "d",
      time_zone: "Asia/Ho_Chi_Minh",
      lookback_hours: 0,
      partition_by: "day(d)",
    };
    const lake = await withTable(daily(rows), options);
    lake.edit("t", daily([...rows, [4, "06 04:00:00"]]));
    expect((await lake.load()).t.details.slices[0].start).toBe(day(5, "17:00:00"));
    expect(await lake.shown("t", "d, n")).toBe(`${fifth}:1 ${sixth}:3`);
  });

  it("adds a new column, names a removed or retyped one, and changes them in a rebuild", async () => {
    const rows = [
      [1, "01 10:00:00", 1],
      [2, "09 10:00:00", 2],
    ];
    const lake = await withTable(fromRows(rows), { partition_by: "month(ts)" });
    lake.edit("t", fromRows([...rows, [3, "2025-03-09 10:00:00", 3]], "'x' AS note, *"));
    await lake.load({ start: "2025-03-01 00:00:00" });
    expect(await lake.shown("t", "id, note")).toBe("1:null 2:null 3:x");

    lake.edit("t", fromRows(rows, "id, ts, amount + 0.5 AS amount"));
    const { t } = await lake.tryLoad();
    expect(t.error_code).toBe("SCHEMA_CHANGED");
    expect(t.message).toMatch(/"amount" is int.*gives decimal.*\n.*"note".*no longer gives it/i);
    await lake.load(REBUILD);
    expect(await lake.shown("t", "id, amount")).toBe("1:1.5 2:2.5");
    await expect(lake.shown("t", "note")).rejects.toThrow("note");
  });

  it("merges a key that has moved to another day once, unless it is newer where it is, and counts what it did", async () => {
    const rows = [
      [1, "01 10:00:00", 5],
      [2, "01 11:00:00", 5],
      [3, "09 10:00:00", 5],
      [4, "09 11:00:00", 5],
    ];
    const lake = await withTable(fromRows(rows), { keys: "id", latest_by: "amount" });
    lake.edit("t", fromRows([[1, "09 12:00:00", 6], [2, "09 12:00:00", 4], rows[2], [5, "09 13:00:00", 1]]));
    const { t } = await lake.load();
    expect(await lake.shown("t", "id, day(ts)")).toBe("1:9 2:1 3:9 5:9");
    expect(t.message).toContain("1 added, 1 changed, 1 deleted");
  });

  it("stores a day's whole numbers in a column of doubles", async () => {
    const lake = await withTable(
      fromRows([[1, "01 10:00:00", 1]], "id, ts, CAST(amount / 2 AS DOUBLE) AS amount"),
    );
    lake.edit("t", fromRows([[2, "09 10:00:00", 3]]));
    await lake.load();
    expect(await lake.shown("t", "id, CAST(amount * 2 AS INT)")).toBe("1:1 2:6");
  });

  it("refuses to rebuild from an empty source unless forced", async () => {
    const lake = await withTable(fromRows([[1, "01 10:00:00", 1]]));
    lake.edit("t", fromRows([]));
    expect((await lake.tryLoad(REBUILD)).t).toMatchObject({ status: "failed", error_code: "EMPTY_RESULT" });
    expect(await lake.shown("t")).toBe("1:1");
    await lake.load({ ...REBUILD, force: true });
    expect(await lake.shown("t")).toBe("");
  });

  it("checks each chunk before its commit, and resumes at the one that failed", async () => {
    const lake = await createLake(target);
    const source = (amount) =>
      `SELECT * FROM ${values([
        [1, "01 10:00:00", 1],
        [2, "03 00:00:00", amount],
        [3, "05 10:00:00", 1],
      ])}`;
    await lake.add("raw", source(-1));
    const checks = [{ type: "range", column: "amount", min: 0 }];
    const options = { time_column: "ts", strategy: "append", checks };
    await lake.add("t", `SELECT * FROM ${lake.path("raw")} WHERE ${IN_RANGE}`, options, {
      depends_on: ["raw"],
    });
    const backfill = { start: day(1), end: day(6), chunkDays: 2 };

    const { t } = await lake.tryLoad(backfill, ["t"]);
    expect([t.operation_type, await lake.shown("t")]).toEqual(["CHECK_DATA", "1:1"]);
    expect(t.message).toContain("chunk 2 of 3, from 2025-01-03 until 2025-01-05");
    lake.edit("raw", source(2));
    await lake.load(backfill, ["t"]);
    expect(await lake.shown("t")).toBe("1:1 2:2 3:1");
  });

  it("hands an old correction through a view to just its key and day, then skips", async () => {
    const lake = await createLake(target);
    const rows = (amount) => [
      [1, "02 10:00:00", amount],
      [2, "02 11:00:00", 1],
      [1, "03 10:00:00", 1],
      [1, "20 10:00:00", 1],
    ];
    await lake.add("bronze", `SELECT * FROM ${values(rows(1))}`, {
      time_column: "ts",
      strategy: "upsert",
      keys: ["id", "ts"],
    });
    await lake.add(
      "silver",
      `SELECT bronze.* FROM ${lake.path("bronze")}`,
      {},
      { kind: "view", depends_on: ["bronze"] },
    );
    const gold = `SELECT CAST(ts AS DATE) AS d, silver.id, CAST(sum(amount) AS INT) AS amount FROM ${lake.path("silver")}
                  WHERE ${IN_RANGE} AND {{ changed_keys("id") }} GROUP BY 1, 2`;
    await lake.add("gold", gold, { time_column: "d", keys: ["d", "id"] }, { depends_on: ["silver"] });
    await lake.load();

    lake.edit("bronze", `SELECT * FROM ${values(rows(5))}`);
    const second = await lake.load({}, ["gold"]);
    expect(second.gold.details.slices).toMatchObject([
      { start: day(2), end: day(3), only: { id: ["1"] } },
      { start: day(18) },
    ]);
    expect(second.gold.rows_inserted).toBe(2);
    expect(await lake.shown("gold", "day(d), id, amount")).toBe("20:1:1 2:1:5 2:2:1 3:1:1");
    expect(Object.values(await lake.load()).map((entry) => entry.error_code)).toEqual(
      Array(3).fill("no_new_data"),
    );
  });

  it("creates a table without rows, then keeps a dimension whole, with odd names and types", async () => {
    const lake = await createLake(target);
    const name = target.env?.ENGINE === "spark" ? "`Tên trạm`" : '"Tên trạm"';
    const dimension = (rows) =>
      `SELECT CAST(id AS SMALLINT) AS id, concat('O', chr(39), amount) AS ${name}, '{{ run_id }}' AS run_id FROM ${values(rows)}`;
    await lake.add("dim", dimension([]), { keys: name.slice(1, -1) });
    expect([(await lake.load()).dim.status, await lake.shown("dim", "id")]).toEqual(["empty", ""]);

    lake.edit(
      "dim",
      dimension([
        [1, null, 1],
        [2, null, 2],
      ]),
    );
    const first = (await lake.load()).dim.run_id;
    lake.edit(
      "dim",
      dimension([
        [1, null, 1],
        [3, null, 3],
      ]),
    );
    const second = (await lake.load()).dim.run_id;
    expect(await lake.shown("dim", `id, ${name}, run_id`)).toBe(`1:O'1:${first} 3:O'3:${second}`);
  });
}
