import { createLake } from "./lake.ts";

/** CSV lines `k,ts,v`: one for each hour from one day of January 2025 until another. */
export function hours(from, until, key = "a") {
  return Array.from({ length: 24 * (until - from) }, (_, hour) => {
    const time = new Date(Date.UTC(2025, 0, from, hour)).toISOString();
    return `${key},${time.slice(0, 10)} ${time.slice(11, 19)},1`;
  });
}

/** A load `parent` of a CSV file, and a load `t` whose template calls that `$`. `arrive` adds lines and loads both. */
export async function withParent(lines, sql, options) {
  const lake = await createLake({ inProcess: true });
  lake.write("in.csv", ["k,ts,v", ...lines].join("\n"));
  await lake.add("parent", "FROM 'in.csv'", { time_column: "ts", keys: ["k", "ts"] });
  if (sql) await lake.add("t", sql.replace("$", lake.path("parent")), options);
  await lake.load();
  const arrive = (...more) => {
    lake.write("in.csv", [lake.read("in.csv"), ...more].join("\n"));
    return lake.load();
  };
  return { ...lake, arrive };
}
