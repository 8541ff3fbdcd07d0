import { expect, it } from "vitest";
import { createLake } from "./lake.ts";

it("loads again when a file has grown, wherever the query names it, and not before", async () => {
  const lake = await createLake();
  const templates = {
    after_values: "SELECT id, amount FROM VALUES ('EUR') v(cur), read_csv('in.csv')",
    in_a_macro:
      "CREATE MACRO total() AS (SELECT sum(amount) FROM 'in.csv'); SELECT 0 AS id, total() AS amount",
    in_a_pivot: "SELECT id, x AS amount FROM (PIVOT 'in.csv' ON tag USING sum(amount))",
  };
  for (const [name, sql] of Object.entries(templates)) await lake.add(name, sql);
  const statuses = async () => Object.values(await lake.load()).map(({ status }) => status);

  lake.write("in.csv", "id,amount,tag\n1,10,x\n");
  expect(await statuses()).toEqual(["success", "success", "success"]);
  expect(await statuses()).toEqual(["skipped", "skipped", "skipped"]);
  lake.write("in.csv", "id,amount,tag\n1,10,x\n2,20,x\n");
  await lake.load();
  const rows = [];
  for (const name of Object.keys(templates)) rows.push(await lake.shown(name));
  expect(rows).toEqual(["1:10 2:20", "0:30", "1:10 2:20"]);
});
