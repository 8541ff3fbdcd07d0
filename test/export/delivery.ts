import { startHookServer } from "../support/hook-server.ts";
import { startMailServer } from "../support/mail-server.ts";
import { createProject } from "../support/project.ts";

export const DAY = ["1", "2025-01-15"];
export const backfill = (...flags) => [
  "backfill",
  "1",
  "--from",
  "2025-01-14",
  "--to",
  "2025-01-15",
  ...flags,
];
export const TO_ANN = { to: "mail", recipients: ["ann@example.com"] };

/** A project with the job `sales`, a mail server and a hook. */
export async function deliveringProject(options, { sql = "SELECT 1 AS n", env, inProcess = true } = {}) {
  const [mail, hook] = await Promise.all([startMailServer(), startHookServer()]);
  const project = await createProject({
    inProcess,
    env: { ...mail.env, ...hook.env, NETWORK_RETRIES: "0", ...env },
  });
  await project.addJob("sales", sql, { options });
  return {
    ...project,
    mail,
    hook,
    setSql: (text) => project.write("templates/sales.sql", text),
    setOptions: (changed) =>
      project.query("UPDATE etl_job SET options = $1 WHERE table_name = 'sales'", [changed]),
    /** These projects' dates are long past, so `ok` shows as `overdue`. */
    async status() {
      const report = JSON.parse((await project.run(["status", "--json"])).stdout);
      return { ...report, hasFailed: report.jobs[0].state === "failed" };
    },
  };
}
