import { mkdirSync, rmdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { backfill, DAY, deliveringProject } from "../../export/delivery.ts";
import { startSshd } from "../support/sshd.ts";

const to = (path, options = {}) => ({ ...options, deliver: [{ to: "bank", path }] });

async function start(options, sql) {
  const sshd = await startSshd();
  const project = await deliveringProject(options, { env: sshd.env, sql });
  return { sshd, project, held: () => sshd.files().map((path) => `${path} ${sshd.read(path)}`) };
}

it("mends swapped paths, and removes a vanished key's file from where it went", async () => {
  const right = to({ acme: "a.csv", bolt: "b.csv" }, { split_by: "k" });
  const swapped = to({ acme: "b.csv", bolt: "a.csv" }, { split_by: "k" });
  const { project, held } = await start(right, "SELECT unnest(['acme', 'bolt']) AS k");
  const run = async (options) => (await project.setOptions(options), project.succeed(DAY));
  for (const options of [right, swapped, right]) await run(options);
  expect(held()).toEqual(["a.csv k\nacme\n", "b.csv k\nbolt\n"]);
  await run(swapped);
  project.setSql("SELECT 'acme' AS k");
  await run(right);
  expect(held()).toEqual(["a.csv k\nacme\n"]);
});

it("fails a job that would replace another job's file, until that job has moved", async () => {
  const { project, held } = await start(to("r_{date}.csv"));
  await project.succeed(DAY);
  await project.addJob("other", "SELECT 2 AS n", { options: to("r_{date}.csv") });
  const { code, stderr } = await project.run(DAY);
  expect([code, stderr]).toEqual([1, expect.stringContaining("holds the file of the job sales")]);
  expect(held()).toEqual(["r_2025-01-15.csv n\n1\n"]);
  await project.setOptions(to("s.csv"));
  await project.succeed([...DAY, "--only", "sales"]);
  await project.succeed(DAY);
  expect(held()).toEqual(["r_2025-01-15.csv n\n2\n", "s.csv n\n1\n"]);
});

it("never puts an earlier period over a later one", async () => {
  const { sshd, project, held } = await start(to("latest.csv"), "SELECT '{{ date_str }}' AS d");
  mkdirSync(join(sshd.inbox, "latest.csv"));
  expect((await project.run(["1", "2025-01-14"])).code).toBe(1);
  rmdirSync(join(sshd.inbox, "latest.csv"));
  await project.succeed(DAY);
  for (const args of [[...DAY, "--catch-up"], backfill("--resend", "bank")]) {
    const { code, stderr } = await project.run(args);
    expect([code, stderr]).toEqual([0, expect.stringContaining("later period 2025-01-15")]);
    expect(held()).toEqual(["latest.csv d\n2025-01-15\n"]);
  }
  expect((await project.status()).unsent).toEqual([]);
});

it("removes a period's file when its name changes", async () => {
  const { sshd, project } = await start(to("in/"));
  await project.succeed(DAY);
  await project.setOptions(to("in/", { format: "gzip" }));
  await project.succeed(DAY);
  expect(sshd.files()).toEqual(["in/sales.csv.gz"]);
});

it("explains a wrong ending, a folder that looks like a file, and a file that stands for a folder", async () => {
  const { sshd, project } = await start(to("x.csv", { format: "gzip" }));
  expect([(await project.run(DAY)).stderr, sshd.files()]).toEqual([
    expect.stringContaining('"path" ends in .csv'),
    [],
  ]);
  await project.setOptions(to("acme.com"));
  expect((await project.run(DAY)).stderr).toContain("end it with /");
  writeFileSync(join(sshd.inbox, "box"), "");
  await project.setOptions(to("box/in/"));
  expect((await project.run(DAY)).stderr).toContain("box is a file on the server");
});
