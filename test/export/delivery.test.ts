import { rmSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { exportOptions } from "../../jobs/export/export-options.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { startForwardProxy } from "../support/forward-proxy.ts";
import { freePort } from "../support/free-port.ts";
import { HOOK_PATH } from "../support/hook-server.ts";
import { startMailServer } from "../support/mail-server.ts";
import { eventually } from "../support/processes.ts";
import { temporaryFolder } from "../support/project.ts";
import { startUi } from "../web/start-ui.ts";
import { backfill, DAY, deliveringProject, TO_ANN } from "./delivery.ts";

const TO_BOTH = { to: "mail", recipients: ["ann@example.com", "bo@example.com"] };
const FIRST = "ann@example.com: sales for 2025-01-15";

describe("an edition", () => {
  it("goes to each destination once, and a restatement says so to those who had an earlier one", async () => {
    const project = await deliveringProject(
      { deliver: [TO_ANN, { to: "hook" }] },
      { sql: "FROM (VALUES (1), (2)) t(n)" },
    );
    const { mail, hook } = project;
    await project.succeed(DAY);
    const [{ attachments, from }] = mail.mails;
    expect(attachments.map(({ filename, content }) => [filename, String(content)])).toEqual([
      ["sales.csv", "n\n1\n2\n"],
    ]);
    expect(from.value).toEqual([{ name: "Reports", address: "reports@example.com" }]);
    expect(mail.take()).toEqual([FIRST]);

    project.setSql("FROM (VALUES (2), (1)) t(n)");
    await project.succeed(DAY);
    expect(mail.take()).toEqual([]);

    project.setSql("SELECT 3 AS n");
    await project.setOptions({ deliver: [TO_BOTH, { to: "hook" }] });
    await project.succeed(DAY);
    expect(mail.take()).toEqual([
      "ann@example.com: [Restated] sales for 2025-01-15",
      "bo@example.com: sales for 2025-01-15",
    ]);
    const { sha256 } = JSON.parse(project.read("mirror/sales/2025-01-15/_SUCCESS"));
    expect(hook.calls.map(({ body }) => body)).toMatchObject([
      {
        event: "published",
        job: "sales",
        date: "2025-01-15",
        edition: 1,
        restated: false,
        complete: true,
        rows: 2,
      },
      {
        edition: 2,
        restated: true,
        sha256,
        location: join(project.home, ".daybook/bucket/exports/sales/2025-01-15/sales.csv"),
      },
    ]);
    expect(new Set(hook.calls.map(({ headers }) => headers["idempotency-key"])).size).toBe(2);
  });

  it("is sent once although a month is published under two dates", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    await project.query("UPDATE etl_job SET job_type = 3");
    await project.succeed(["3", "2025-01-15"]);
    await project.succeed(["3", "2025-01-31"]);
    expect(project.mail.take()).toEqual(["ann@example.com: sales for 2025-01-01 to 2025-01-31"]);
  });

  it("says that it is incomplete, and is followed by the complete one even with the same rows", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    // At any moment this day has ended in the first zone, and not in the second.
    const date = new Date(Date.now() - 10 * 3600_000).toISOString().slice(0, 10);
    await project.succeed(["1", date], { BUSINESS_TIME_ZONE: "UTC-12" });
    await project.succeed(["1", date], { BUSINESS_TIME_ZONE: "UTC+14" });
    expect(project.mail.mails[0].text).toContain("the day had not ended");
    expect(project.mail.take()).toEqual(
      ["Incomplete", "Complete"].map((label) => `ann@example.com: [${label}] sales for ${date}`),
    );
  });

  it("is not sent when there are no rows, unless on_empty makes a file", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] }, { sql: "SELECT 1 AS n WHERE false" });
    await project.succeed(DAY);
    expect(project.mail.take()).toEqual([]);
    await project.setOptions({ deliver: [TO_ANN], on_empty: "header" });
    await project.succeed(DAY);
    expect(project.mail.take()).toEqual([FIRST]);
  });

  it("is never sent from a file that someone has changed", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    await project.succeed(backfill());
    const edit = (path) => (rmSync(join(project.home, path)), project.write(path, "n\n9\n"));
    for (const date of ["2025-01-14", "2025-01-15"]) edit(`mirror/sales/${date}/sales.csv`);
    edit(".daybook/bucket/exports/sales/2025-01-15/sales.csv");
    const { code, stderr } = await project.run(backfill("--deliver"));
    expect([code, stderr]).toEqual([
      1,
      expect.stringContaining("is not the file that its _SUCCESS describes"),
    ]);
    expect(
      project.mail.mails.map(({ subject, attachments }) => [subject, String(attachments[0].content)]),
    ).toEqual([["sales for 2025-01-14", "n\n1\n"]]);
  });
});

describe("a failed delivery", () => {
  it("leaves the file, spares the others, and shows in status until a run sends what is missing", async () => {
    const project = await deliveringProject({ deliver: [TO_BOTH, { to: "hook" }] });
    await project.addJob("child", "SELECT 1", { depends_on: ["sales"] });
    const { mail, hook } = project;
    mail.refusals["bo@example.com"] = [550];
    expect((await project.run(DAY)).code).toBe(1);
    expect([project.report("sales"), mail.take(), hook.calls.length]).toEqual(["n\n1\n", [FIRST], 1]);
    expect(await project.log()).toMatchObject([
      {
        status: "failed",
        operation_type: "DELIVER",
        error_code: "NOT_DELIVERED",
        message: expect.stringMatching(/^not sent to mail \(bo@example.com\).*550/),
      },
      { table_name: "child", status: "success" },
    ]);
    await project.succeed(["verify"]);

    await project.succeed(["1", "2025-01-16"]);
    await project.succeed(backfill("--force"));
    mail.take();
    const { hasFailed, failures, unsent } = await project.status();
    expect([hasFailed, failures[0].is_open]).toEqual([true, true]);
    expect(unsent).toMatchObject([{ input_date: "2025-01-15", address: "bo@example.com", is_held: false }]);
    await project.query("UPDATE etl_job_log SET started_at = started_at - interval '30 days'");
    expect(
      await project.query(
        "SELECT state, unsent_periods::int FROM view_etl_job_status WHERE job_name = 'sales'",
      ),
    ).toEqual([{ state: "failed", unsent_periods: 1 }]);
    expect((await project.run(["status"])).stdout).toMatch(
      /Not sent\n.*\nsales +2025-01-15 +mail \(bo@example.com\)/,
    );

    expect(await (await startUi(project)).page()).toMatch(/Not sent[^]*to mail \(bo@example.com\)/);

    await project.succeed(unsent[0].command.split(" ").slice(1));
    expect([mail.take(), hook.calls.length]).toEqual([["bo@example.com: sales for 2025-01-15"], 2]);
    expect(await project.status()).toMatchObject({ hasFailed: false, unsent: [] });
  });

  it("is made up by --catch-up, without the query", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    project.mail.refusals["ann@example.com"] = [550];
    expect((await project.run(DAY)).code).toBe(1);
    project.setSql("SELECT 2 AS n");
    await project.succeed(["1", "2025-01-16", "--catch-up"]);
    expect(project.mail.mails.map(({ attachments }) => String(attachments[0].content))).toEqual([
      "n\n1\n",
      "n\n2\n",
    ]);
  });

  it("is forgotten once the job no longer has that recipient or destination", async () => {
    const project = await deliveringProject({ deliver: [TO_BOTH, { to: "hook" }] });
    project.mail.refusals["bo@example.com"] = [550];
    project.hook.statuses.push(404);
    await project.run(DAY);
    await project.setOptions({ deliver: [TO_ANN] });
    expect((await project.status()).unsent).toMatchObject([{ address: "bo@example.com" }]);
    await project.succeed(backfill("--deliver"));
    expect(await project.status()).toMatchObject({ hasFailed: false, unsent: [] });
  });

  it("is not hidden by a backfill when the night's run ended before it came to sending", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] }, { sql: "SELECT error('no')" });
    await project.run(DAY);
    project.setSql("SELECT 1 AS n");
    await project.succeed(backfill());
    expect(await project.status()).toMatchObject({ hasFailed: true, unsent: [{ input_date: "2025-01-15" }] });
    expect(project.mail.take()).toEqual([]);
  });
});

describe("a backfill", () => {
  it("sends nothing until --deliver, which sends done periods once, pruned or not", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    expect((await project.succeed(backfill())).stdout).toContain("add --deliver");
    expect([project.mail.take(), (await project.status()).unsent]).toEqual([[], []]);
    for (const place of ["mirror", ".daybook/bucket/exports"])
      rmSync(join(project.home, place, "sales/2025-01-14"), { recursive: true });
    await project.succeed(backfill("--deliver"));
    await project.succeed(backfill("--deliver"));
    expect(project.mail.take()).toEqual(["ann@example.com: sales for 2025-01-14", FIRST]);
  });

  it("lists a restatement that it has held back", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    await project.succeed(DAY);
    project.setSql("SELECT 2 AS n");
    expect((await project.succeed(backfill("--force"))).stderr).toContain("has not been sent to mail");
    expect(await project.status()).toMatchObject({ hasFailed: false, unsent: [{ is_held: true }] });
    await project.succeed(backfill("--deliver"));
    expect(project.mail.take()).toEqual([
      FIRST,
      "ann@example.com: sales for 2025-01-14",
      "ann@example.com: [Restated] sales for 2025-01-15",
    ]);
  });
});

describe("--restate", () => {
  const sql = "FROM read_csv('{{ date_str }}.csv')";
  async function backfilled() {
    const project = await deliveringProject({ deliver: [TO_ANN] }, { sql, env: { RETENTION_DAYS: "0" } });
    for (const day of [14, 15, 16]) project.write(`2025-01-${day}.csv`, "n\n1\n");
    await project.succeed(backfill());
    project.write("2025-01-15.csv", "n\n2\n");
    return project;
  }

  it("in a run sends the periods that changed, and no others", async () => {
    const project = await backfilled();
    await project.succeed(["1", "2025-01-16", "--restate"]);
    expect(project.mail.take()).toEqual(["ann@example.com: sales for 2025-01-16", FIRST]);
  });

  it("is suggested with --deliver for a stale period that was sent", async () => {
    const project = await backfilled();
    await project.succeed(DAY);
    await project.query("UPDATE etl_publication SET stale_since = now(), changed_tables = '{}'");
    const { stale } = await project.status();
    expect(stale.map(({ command }) => command.endsWith("--restate --deliver"))).toEqual([false, true]);
  });

  it("in a backfill with --deliver sends each period once, as it is after the restatement", async () => {
    const project = await backfilled();
    await project.succeed(backfill("--restate", "--deliver"));
    expect(
      project.mail.mails.map(({ subject, attachments }) => `${subject} ${attachments[0].content}`).sort(),
    ).toEqual(["sales for 2025-01-14 n\n1\n", "sales for 2025-01-15 n\n2\n"]);
  });
});

it("resends only to the destination that --resend names, with a new id", async () => {
  const project = await deliveringProject({ deliver: [TO_ANN, { to: "hook" }] });
  await project.succeed(backfill("--deliver"));
  await project.succeed(backfill("--resend", "hook"));
  const bodies = project.hook.calls.map(({ body }) => body);
  expect([new Set(bodies.map(({ id }) => id)).size, project.mail.mails.length]).toEqual([4, 2]);
  expect(bodies.filter(({ restated }) => restated)).toEqual([]);
  expect((await project.run(backfill("--resend", "hok"))).stderr).toContain('--resend names "hok"');
});

it("says when an https:// hook speaks plain HTTP", async () => {
  const project = await deliveringProject({ deliver: [{ to: "hook" }] });
  const DESTINATION_HOOK_URI = project.hook.env.DESTINATION_HOOK_URI.replace("http:", "https:");
  const other = await deliveringProject({ deliver: [{ to: "hook" }] }, { env: { DESTINATION_HOOK_URI } });
  expect((await other.run(DAY)).stderr).toContain("start it with http://");
});

describe("mail", () => {
  it("names the file's place when it is too large to attach", async () => {
    const project = await deliveringProject(
      { deliver: [{ ...TO_ANN, subject: "Umsätze {date:dd.MM.yyyy}" }] },
      { sql: "SELECT repeat('x', 1000000) AS n", env: { DESTINATION_MAIL_MAX_ATTACHMENT_MB: "1" } },
    );
    const { code, stderr } = await project.run(DAY);
    expect([code, stderr]).toEqual([
      0,
      expect.stringMatching(/DESTINATION_MAIL_MAX_ATTACHMENT_MB and run: .* --resend mail/),
    ]);
    expect(project.mail.mails).toMatchObject([
      {
        subject: "Umsätze 15.01.2025",
        attachments: [],
        text: expect.stringContaining("bucket/exports/sales/2025-01-15/sales.csv"),
      },
    ]);
  });

  it("tries again only the recipient who was told to come back", async () => {
    const project = await deliveringProject({ deliver: [TO_BOTH] }, { env: { NETWORK_RETRIES: "1" } });
    project.mail.refusals["bo@example.com"] = [451];
    await project.succeed(DAY);
    expect(project.mail.take()).toEqual([FIRST, "bo@example.com: sales for 2025-01-15"]);
  });

  it("is not repeated within a run when the verdict is lost, and has the same Message-ID in the next", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    const { mail } = project;
    mail.beforeVerdict = () => new Promise(() => {});
    const { code, stderr } = await project.run(DAY, { NETWORK_TIMEOUT_SECONDS: "1", NETWORK_RETRIES: "3" });
    expect([code, stderr, mail.mails.length]).toEqual([1, expect.stringContaining("may have arrived"), 1]);
    mail.beforeVerdict = async () => {};
    await project.succeed(DAY);
    expect(mail.mails[1].messageId).toBe(mail.mails[0].messageId);
  });

  it("waits for the verdict after SIGTERM, so that the next run sends only the rest", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN, { to: "hook" }] });
    const { child, output, done } = project.start(DAY);
    project.mail.beforeVerdict = async () => {
      child.kill("SIGTERM");
      await eventually(() => output.stderr.includes("SIGTERM"));
    };
    expect((await done).code).toBe(3);
    expect(await project.log()).toMatchObject([{ status: "interrupted", operation_type: "DELIVER" }]);
    expect((await project.status()).unsent).toMatchObject([{ destination: "hook" }]);
    await project.succeed(DAY);
    expect([project.mail.take(), project.hook.calls.length]).toEqual([[FIRST], 1]);
  });

  it("logs in, and keeps a wrong password out of every message", async () => {
    const project = await deliveringProject({ deliver: [TO_ANN] });
    const uri = (password) => ({
      DESTINATION_MAIL_URI: `smtp://me%40example.com:${password}@127.0.0.1:${project.mail.port}`,
    });
    const { stdout, stderr } = await project.run(DAY, uri("not-the-one"));
    expect(stderr).toContain("check the user and password in DESTINATION_MAIL_URI");
    expect(JSON.stringify([stdout, stderr, await project.log(), await project.status()])).not.toContain(
      "not-the-one",
    );
    await project.succeed(DAY, uri("s3cret%2Fpass"));
    expect(project.mail.logins.at(-1)).toMatchObject({ username: "me@example.com", password: "s3cret/pass" });
  });

  // Only Linux answers on all of 127/8. For Daybook, 127.0.0.2 is another host.
  it.runIf(process.platform === "linux").each([
    ["offers no TLS", {}],
    ["has an untrusted certificate", { hideSTARTTLS: false, disabledCommands: [] }],
  ])("gives no password to another host that %s", async (_, options) => {
    const other = await startMailServer({ host: "127.0.0.2", ...options });
    const env = { DESTINATION_MAIL_URI: `smtp://me:s3cret%2Fpass@127.0.0.2:${other.port}` };
    const { code, stderr } = await (await deliveringProject({ deliver: [TO_ANN] }, { env })).run(DAY);
    expect([code, stderr, other.logins]).toEqual([1, expect.stringContaining("only over TLS"), []]);
  });
});

describe("a hook", () => {
  it("gets the same idempotency key on each try, and its path is in no message", async () => {
    const project = await deliveringProject(
      { deliver: [{ to: "hook" }] },
      { env: { NETWORK_RETRIES: "1", LOG_LEVEL: "debug" } },
    );
    project.hook.statuses.push(503, 404);
    const failed = await project.run(DAY);
    expect(failed.stderr).toContain("answered 404");
    const seen = [failed, await project.log(), await project.query("SELECT * FROM etl_delivery")];
    expect(JSON.stringify(seen)).not.toContain("very-secret");
    await project.succeed(DAY);
    const [{ body }] = project.hook.calls;
    expect(project.hook.calls.map(({ url, headers }) => [url, headers["idempotency-key"]])).toEqual(
      Array(3).fill([HOOK_PATH, body.id]),
    );
  });

  it("is reached through the proxy, with its login", async () => {
    const project = await deliveringProject({ deliver: [{ to: "hook" }] });
    const proxy = await startForwardProxy(project.hook.port);
    const DESTINATION_HOOK_URI = `http://bot:p%40ss@127.0.0.1:${await freePort()}/in?a=1`;
    await project.succeed(DAY, {
      DESTINATION_HOOK_URI,
      http_proxy: proxy.address,
      no_proxy: "",
      NO_PROXY: "",
    });
    expect(project.hook.calls).toMatchObject([
      { url: "/in?a=1", headers: { authorization: `Basic ${btoa("bot:p@ss")}` } },
    ]);
  });
});

describe("options.deliver", () => {
  const env = {
    DESTINATION_MAIL_URI: "smtp://127.0.0.1",
    DESTINATION_MAIL_FROM: "reports@example.com",
    DESTINATION_BANK_URI: "sftp://me:password@127.0.0.1",
  };
  it.each([
    [{ to: "bnak" }, {}, /deliver.0.to names "bnak", which is no destination/],
    [{ to: "sftp://me:password@127.0.0.1" }, {}, /must be a destination's name/],
    [
      { to: "bank", recipients: "ann@example.com" },
      {},
      /deliver.0.recipients has no effect, since bank is an SFTP server/,
    ],
    [{ to: "mail" }, {}, /recipients must name someone/],
    [{ to: "mail", recipients: ["ann@example.com, bo@example.com"] }, {}, /is not one mail address/],
    [{ to: "mail", recipients: ["ann@example.com\r\nBcc: bo@example.com"] }, {}, /is not one mail address/],
    [
      { to: "mail", recipients: { north: "ann@example.com" } },
      {},
      /recipients depends on the key, but options.split_by/,
    ],
    [{ to: "mail", recipients: { north: 7 }, split: true }, {}, /recipients.north must be a mail address/],
    [{ ...TO_ANN, subject: "{key}" }, {}, /subject depends on the key/],
    [{ ...TO_ANN, subject: "{tabel}" }, {}, /unknown placeholder/],
    [{ to: "bank", path: "../in" }, {}, /without \.\./],
    [{ to: "bank", path: "in/{date}.csv", split: true }, {}, /every key's file/],
    [TO_ANN, { DESTINATION_MAIL_FROM: "" }, /DESTINATION_MAIL_FROM must be/],
    [
      { to: "bank" },
      { DESTINATION_BANK_URI: "ftp://me:password@127.0.0.1" },
      /^DESTINATION_BANK_URI must be an address/,
    ],
    [{ to: "bank" }, { DESTINATION_BANK_URI: "sftp://me:12/34@127.0.0.1" }, /percent-encoded/],
    [{ to: "bank" }, { DESTINATION_BANK_URI: "sftp://me@127.0.0.1" }, /set DESTINATION_BANK_KEY_FILE/],
    [{ to: "bank" }, { DESTINATION_BANK_HOST_KEY: "any" }, /HOST_KEY must be a fingerprint/],
  ])("refuses %j with %j", ({ split, ...entry }, changed, message) => {
    const settings = loadSettings({ DAYBOOK_HOME: temporaryFolder(), ...env, ...changed });
    expect(() => exportOptions({ deliver: [entry], ...(split && { split_by: "region" }) }, settings)).toThrow(
      message,
    );
  });
});
