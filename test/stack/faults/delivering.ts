import { readFileSync, statSync } from "node:fs";
import { join } from "node:path";
import { expect, vi } from "vitest";
import { startHookServer } from "../../support/hook-server.ts";
import { startMailServer } from "../../support/mail-server.ts";
import { filesUnder } from "../../support/project.ts";
import { startSshd } from "../support/sshd.ts";
import { hookProxy, sftpProxy, smtpProxy } from "./proxies.ts";
import { baseScene, sha256 } from "./scene.ts";

const FOLDER = "sales/2025-01-15";

/** A file takes two SFTP writes, and each edition differs on every line. */
const ROWS = 40;
const lineOf = (edition) => String(edition).padEnd(1000, ".");

/** The steps at which a fault can fall between a mail's sending and its recording. */
const WINDOW = /^(SMTP message|PostgreSQL UPDATE etl_delivery)/;

/** An earlier edition has gone by SFTP, mail and a hook, and a new one is to follow. A split has two keys, and is on S3. */
export async function deliveringScene({ isSplit }) {
  const [sshd, mail, hook] = await Promise.all([startSshd(), startMailServer(), startHookServer()]);
  const env = { ...sshd.env, ...mail.env, ...hook.env };
  const scene = await baseScene({ onS3: isSplit, env });
  const { project, mirror } = scene;
  const via = (name) => (port) => ({ [name]: env[name].replace(/(?<=127.0.0.1:)\d+/, port) });
  scene.servers.push(
    [sftpProxy, sshd.port, via("DESTINATION_BANK_URI")],
    [smtpProxy, mail.port, via("DESTINATION_MAIL_URI")],
    [hookProxy, hook.port, via("DESTINATION_HOOK_URI")],
  );

  const keys = isSplit ? ["north", "south"] : ["all"];
  const fileOf = (key) => `${FOLDER}/sales${isSplit ? `_${key}` : ""}.csv`;
  const checksumOf = (key, edition) => sha256(`region|line\n${`${key}|${lineOf(edition)}\n`.repeat(ROWS)}`);
  const template = (edition) =>
    `SELECT region, '${lineOf(edition)}' AS line FROM unnest(['${keys.join("', '")}']) t(region), range(${ROWS})`;
  const recipients = isSplit ? "{key}@example.com" : "all@example.com";
  const deliver = [{ to: "bank" }, { to: "mail", recipients }, { to: "hook" }];
  await project.addJob("sales", template(0), {
    options: { deliver, ...(isSplit && { split_by: "region" }) },
  });

  const remoteFile = (key) => ({
    sha256: sha256(sshd.read(fileOf(key))),
    changed: statSync(join(sshd.inbox, fileOf(key))).ctimeMs,
  });
  /** What each destination has got of a key since `stage`. */
  const received = (key) => ({
    mail: mail.mails
      .filter(({ rcpt }) => rcpt.includes(`${key}@example.com`))
      .map(({ messageId, attachments }) => ({ id: messageId, sha256: sha256(attachments[0].content) })),
    hook: hook.calls
      .filter(({ body }) => (body.key ?? "all") === key)
      .map(({ headers, body }) => ({ id: headers["idempotency-key"], sha256: body.sha256 })),
  });
  const places = [
    [project.stored, project.readStored],
    [() => filesUnder(mirror), (name) => readFileSync(`${mirror}/${name}`)],
  ];
  /** By key: what the job database said of each destination after the fault, and what that had by then. */
  let afterFault;

  return {
    ...scene,
    /** What comes before is the publishing scene's. A split is published in its own way, and logs in to SFTP in the same. */
    covers(steps) {
      if (!isSplit) return steps.slice(steps.indexOf("PostgreSQL etl_delivery #1") - 1);
      const isLogin = (step) => /^SFTP (greeting|handshake|packet #[1-7]$)/.test(step);
      return steps.slice(steps.findIndex((step) => step.includes(FOLDER))).filter((step) => !isLogin(step));
    },

    stage(edition) {
      project.write("templates/sales.sql", template(edition));
      mail.mails.length = hook.calls.length = 0;
    },

    async expectNothingLost(edition, { code }) {
      const whole = (key) => [checksumOf(key, edition - 1), checksumOf(key, edition)];
      for (const [list, read] of places) {
        const marker =
          (await list()).includes(`${FOLDER}/_SUCCESS`) && JSON.parse(await read(`${FOLDER}/_SUCCESS`));
        const actual = await Promise.all(keys.map(async (key) => sha256(await read(fileOf(key)))));
        keys.forEach((key, index) => expect(whole(key)).toContain(actual[index]));
        if (marker) expect((marker.files ?? [marker]).map((file) => file.sha256)).toEqual(actual);
      }
      const visible = sshd.files().filter((path) => !/\/\.daybook-\w+\.part$/.test(path));
      expect(visible).toEqual(keys.map(fileOf));

      const rows = await project.query(
        "SELECT destination, arrived, report ->> 'sha256' AS sha256 FROM etl_delivery",
      );
      afterFault = {};
      let isAllSent = true;
      for (const key of keys) {
        const own = rows.filter((row) => row.sha256 === checksumOf(key, edition));
        const said = Object.fromEntries(own.map(({ destination, arrived }) => [destination, arrived]));
        const [remote, got] = [remoteFile(key), received(key)];
        afterFault[key] = { said, remote, got };
        expect(whole(key)).toContain(remote.sha256);
        const has = {
          bank: remote.sha256 === checksumOf(key, edition),
          mail: got.mail.length > 0,
          hook: got.hook.length > 0,
        };
        for (const [name, hasIt] of Object.entries(has)) {
          expect(hasIt ? ["yes", "maybe"] : [undefined, "no", "maybe"], name).toContain(said[name]);
          isAllSent &&= said[name] === "yes";
        }
      }
      if (code === 0) expect(isAllSent).toBe(true);
      const isPublished =
        (
          await project.query(
            "SELECT FROM etl_publication WHERE attempt_id NOT IN (SELECT attempt_id FROM etl_job_log WHERE status = 'success')",
          )
        ).length > 0;
      // PostgreSQL takes a moment to notice that a killed run has gone.
      if (isPublished && !isAllSent)
        await vi.waitFor(
          async () =>
            expect(await project.query("SELECT state FROM view_etl_job_status")).toEqual([
              { state: "failed" },
            ]),
          10_000,
        );
    },

    async expectFinished(edition, { fault, step }) {
      for (const [list] of places) expect(await list()).toEqual([`${FOLDER}/_SUCCESS`, ...keys.map(fileOf)]);
      expect(sshd.files()).toEqual(keys.map(fileOf));
      expect(await project.query("SELECT * FROM view_etl_job_unsent")).toEqual([]);
      expect(mail.mails.filter(({ subject }) => !subject.startsWith("[Restated]"))).toEqual([]);

      let repeats = 0;
      for (const key of keys) {
        const [{ said, ...before }, got] = [afterFault[key], received(key)];
        const checksum = checksumOf(key, edition);
        expect(remoteFile(key)).toMatchObject(said.bank === "yes" ? before.remote : { sha256: checksum });
        for (const name of ["mail", "hook"]) {
          // It has arrived, it is this key's, and a repeat has the first one's id.
          expect(got[name].length, name).toBeGreaterThan(0);
          expect(got[name]).toEqual(got[name].map(() => ({ id: got[name][0].id, sha256: checksum })));
          if (said[name] === "yes") expect(got[name]).toHaveLength(before.got[name].length);
        }
        if (got.mail.length > 1) expect(said.mail).toBe("maybe");
        repeats += got.mail.length - 1;
      }
      const mayRepeat =
        fault.name.includes("a moment") || (WINDOW.test(step) && !fault.name.includes("SIGTERM"));
      expect(repeats).toBeLessThanOrEqual(mayRepeat ? 1 : 0);
      return { repeats };
    },
  };
}
