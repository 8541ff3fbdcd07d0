import { expect, inject, it } from "vitest";
import { createProject } from "../../support/project.ts";
import { startProxy } from "../../support/proxy.ts";

const DAY = ["1", "2025-01-15"];
const FOLDER = "sales/2025-01-15/";

const regions = (letters) => `SELECT unnest(string_split('${letters}', '')) AS region`;

/** A project that has published the keys a and b, and whose run for c, d and e is killed at a request. */
async function killedAt(request: RegExp) {
  const project = await createProject({ s3: true });
  await project.addJob("sales", regions("ab"), { options: { split_by: "region" } });
  await project.succeed(DAY);
  project.write(`mirror/${FOLDER}sales_mine.csv`, "mine");
  project.write("templates/sales.sql", regions("cde"));

  const intercept = ({ method, url }) => request.test(`${method} ${url}`) && run.child.kill("SIGKILL");
  const proxy = await startProxy(inject("s3").port, { intercept });
  const run = project.start(DAY, { MINIO_ENDPOINT: new URL(proxy.url).host });
  expect((await run.done).signal).toBe("SIGKILL");

  const { client, name: bucketName } = project.bucket;
  return {
    ...project,
    names: async () => (await project.stored()).map((key) => key.slice(FOLDER.length)),
    async unfinished() {
      const listing = await client.makeRequestAsync({ method: "GET", bucketName, query: "uploads" });
      return (await listing.toArray()).join("").match(/<Key>/g)?.length ?? 0;
    },
  };
}

const [UPLOAD, SWAP, MARK] = [/^PUT .*sales_d.csv/, /^POST .*sales_d.csv\?uploadId/, /^PUT .*_SUCCESS/];

it("clears a killed split's uploads in a run of another date, and keeps the earlier report", async () => {
  const project = await killedAt(UPLOAD);
  expect(await project.unfinished()).toBeGreaterThan(0);
  await project.succeed(["1", "2025-01-14"]);
  expect(await project.unfinished()).toBe(0);
  const names = ["_SUCCESS", "sales_a.csv", "sales_b.csv"];
  expect(await project.bucket.keys(`exports/${FOLDER}`)).toEqual(
    names.map((name) => `exports/${FOLDER}${name}`),
  );
  expect(project.files("mirror").filter((name) => /partial|_PENDING/.test(name))).toEqual([]);
  await project.succeed(["verify"]);
});

it.each([
  ["among its files", SWAP, { split_by: "region" }, "sales_f.csv"],
  ["before its marker", MARK, { format: "parquet" }, "sales.parquet"],
])("leaves no file of a split that was killed %s", async (_, request, options, name) => {
  const project = await killedAt(request);
  expect(await project.names()).toEqual(expect.arrayContaining(["_PENDING", "sales_c.csv"]));
  expect(await project.names()).not.toContain("_SUCCESS");

  project.write("templates/sales.sql", regions("f"));
  await project.query("UPDATE etl_job SET options = $1", [options]);
  await project.succeed(DAY);
  expect([await project.names(), await project.unfinished()]).toEqual([["_SUCCESS", name], 0]);
  expect(project.files("mirror")).toEqual(["_SUCCESS", name, "sales_mine.csv"].map((each) => FOLDER + each));
  await project.succeed(["verify"]);
});

it("finds a killed split in the next day's look back, and restates it", async () => {
  const project = await killedAt(SWAP);
  await project.succeed(["1", "2025-01-16", "--restate"]);
  const marker = JSON.parse(project.read(`mirror/${FOLDER}_SUCCESS`));
  expect([marker.edition, marker.files.map(({ key }) => key)]).toEqual([2, ["c", "d", "e"]]);
  await project.succeed(["verify"]);
});
