import { createHash } from "node:crypto";
import { once } from "node:events";
import { copyFileSync, mkdirSync, readFileSync, rmdirSync } from "node:fs";
import { dirname, join } from "node:path";
import ssh2 from "ssh2";
import { describe, expect, it, onTestFinished } from "vitest";
import { testDestination } from "../../../jobs/export/destinations/destination-types.ts";
import { loadSettings } from "../../../jobs/project/open-project.ts";
import { DAY, deliveringProject, TO_ANN } from "../../export/delivery.ts";
import { createCertificate } from "../../support/certificate.ts";
import { freePort } from "../../support/free-port.ts";
import { startHookServer } from "../../support/hook-server.ts";
import { startMailServer } from "../../support/mail-server.ts";
import { temporaryFolder } from "../../support/project.ts";
import { startSshd } from "../support/sshd.ts";

const TO_BANK = { to: "bank" };

function test(env) {
  const settings = loadSettings({ DAYBOOK_HOME: temporaryFolder(), ...env });
  return testDestination(settings.destinations[0], settings, new AbortController().signal);
}

describe("SFTP", () => {
  it.each(["fsync", "posix-rename"])(
    "keeps dates apart and replaces an earlier edition, on a server that lacks %s",
    async (refused) => {
      const sshd = await startSshd({ refused });
      const project = await deliveringProject({ deliver: [TO_BANK] }, { env: sshd.env });
      await project.succeed(["1", "2025-01-14"]);
      await project.succeed(DAY);
      project.setSql("SELECT md5(range::text) AS n FROM range(300000)");
      await project.succeed(DAY);
      expect(sshd.files()).toEqual(["sales/2025-01-14/sales.csv", "sales/2025-01-15/sales.csv"]);
      const sha256 = (text) => createHash("sha256").update(text).digest("hex");
      expect(sshd.files().map(sshd.read).map(sha256)).toEqual(
        ["n\n1\n", project.report("sales")].map(sha256),
      );

      const logins = sshd.log().match(/Accepted/g).length;
      await project.succeed(DAY);
      expect(sshd.log().match(/Accepted/g)).toHaveLength(logins);
    },
  );

  it("takes a path as a file if it has an ending, and starts at the address's folder", async () => {
    const sshd = await startSshd();
    const paths = [
      "in/{date:yyyyMMdd}_{table}.txt",
      "daily/{date:dd.MM.yyyy}",
      "~/home",
      `${sshd.inbox}/root/`,
    ];
    const env = {
      ...sshd.env,
      DESTINATION_BANK_URI: `${sshd.env.DESTINATION_BANK_URI}${sshd.inbox}/our%20box`,
    };
    const project = await deliveringProject(
      { deliver: paths.map((path) => ({ ...TO_BANK, path })) },
      { env },
    );
    await project.succeed(DAY);
    expect(sshd.files()).toEqual([
      "home/sales.csv",
      "our box/daily/15.01.2025/sales.csv",
      "our box/in/20250115_sales.txt",
      "root/sales.csv",
    ]);
  });

  it("names the path that it cannot write, leaves nothing there, and needs no right to list", async () => {
    const sshd = await startSshd({ refused: "opendir,readdir,stat,lstat" });
    const project = await deliveringProject(
      { deliver: [{ ...TO_BANK, path: "x.csv" }, TO_ANN] },
      { env: sshd.env },
    );
    mkdirSync(join(sshd.inbox, "x.csv"));
    const { code, stderr } = await project.run(DAY);
    expect([code, stderr, sshd.files()]).toEqual([1, expect.stringContaining("cannot write x.csv on"), []]);
    expect(project.mail.mails).toHaveLength(1);
    rmdirSync(join(sshd.inbox, "x.csv"));
    await project.succeed(DAY);
    expect([sshd.files(), project.mail.mails.length]).toEqual([["x.csv"], 1]);
  });

  it("gives each key its own path, and removes the file of a key that loses its rows", async () => {
    const sshd = await startSshd();
    const path = { north: "n/{date}.csv", test: null, "*": "{key}/{date}" };
    const project = await deliveringProject(
      { split_by: "k", deliver: [{ ...TO_BANK, path }] },
      { env: sshd.env },
    );
    project.setSql("SELECT unnest(['north', 'test', '..', 'a/b']) AS k");
    await project.succeed(DAY);
    expect(sshd.files().map((each) => `${dirname(each)} ${sshd.read(each)}`)).toEqual([
      "a~2Fb/2025-01-15 k\na/b\n",
      "n k\nnorth\n",
      "~2E~2E/2025-01-15 k\n..\n",
    ]);
    project.setSql("SELECT 'north' AS k");
    await project.succeed(DAY);
    expect(sshd.files()).toEqual(["n/2025-01-15.csv"]);
  });

  it("neither removes a later date's file, nor puts two keys on one path", async () => {
    const sshd = await startSshd();
    const path = { east: "both.csv", west: "both.csv", "*": "{key}.csv" };
    const project = await deliveringProject(
      { split_by: "k", deliver: [{ ...TO_BANK, path }] },
      { env: sshd.env },
    );
    project.setSql("SELECT 'north' AS k, '{{ date_str }}' AS day");
    await project.succeed(DAY);
    await project.succeed(["1", "2025-01-16"]);
    project.setSql("SELECT unnest(['east', 'west']) AS k");
    const { code, stderr } = await project.run(DAY);
    expect([code, stderr]).toEqual([1, expect.stringContaining('"east" and "west" would share this path')]);
    expect(sshd.files().map(sshd.read)).toEqual(["k|day\nnorth|2025-01-16\n"]);
  });

  it("accepts any of the server's host keys, in each spelling", async () => {
    const sshd = await startSshd();
    for (const type of ["ed25519", "ecdsa", "rsa"]) {
      const line = sshd.publicKey(type);
      const spellings = [
        sshd.fingerprint(type),
        sshd.keygen("-lf", `${type}.pub`),
        line,
        `[127.0.0.1]:${sshd.port} ${line}`,
        `${sshd.fingerprint("user")},${sshd.fingerprint(type)}`,
      ];
      for (const DESTINATION_BANK_HOST_KEY of spellings)
        expect(await test({ ...sshd.env, DESTINATION_BANK_HOST_KEY })).toContain("the host key matches");
    }
    expect(sshd.files()).toEqual([]);
  });

  it("does not log in to a server whose host key is unknown or another", async () => {
    const sshd = await startSshd();
    const withKey = (DESTINATION_BANK_HOST_KEY) => test({ ...sshd.env, DESTINATION_BANK_HOST_KEY });
    await expect(withKey("")).rejects.toThrow(`set DESTINATION_BANK_HOST_KEY=${sshd.fingerprint("ed25519")}`);
    for (const other of [sshd.fingerprint("user"), sshd.publicKey("user")])
      await expect(withKey(other)).rejects.toThrow(
        `${sshd.fingerprint("rsa")} (ssh-rsa), not the one in DESTINATION_BANK_HOST_KEY`,
      );
    expect(sshd.log()).not.toMatch(/Accepted|authenticating user/);
  });

  it("unlocks a key with the address's password, and explains a key that does not work", async () => {
    const sshd = await startSshd();
    const withKey = (name, password = "") =>
      test({
        ...sshd.env,
        DESTINATION_BANK_KEY_FILE: join(sshd.folder, name),
        DESTINATION_BANK_URI: `sftp://${sshd.username}:${password}@127.0.0.1:${sshd.port}`,
      });
    copyFileSync(join(sshd.folder, "user"), join(sshd.folder, "locked"));
    sshd.keygen("-p", "-N", "open sesame", "-f", "locked");
    expect(await withKey("locked", "open%20sesame")).toContain("logged in");
    await expect(withKey("locked")).rejects.toThrow("needs its passphrase");
    await expect(withKey("user.pub")).rejects.toThrow("is not a private key");
    await expect(withKey("missing")).rejects.toThrow("cannot read DESTINATION_BANK_KEY_FILE");
    await expect(withKey("rsa")).rejects.toThrow("refused the login");
  });

  // sshd checks passwords against the machine's accounts, so this server is ssh2's.
  it.each(["password", "keyboard-interactive"])("logs in by %s", async (method) => {
    const sshd = await startSshd();
    const server = new ssh2.Server({ hostKeys: [readFileSync(join(sshd.folder, "ed25519"))] }, (client) => {
      client.on("error", () => {});
      client.on("authentication", (login) => {
        const check = (password) => (password === "p@ss word" ? login.accept() : login.reject());
        if (login.method !== method) login.reject([method]);
        else if (method === "password") check(login.password);
        else login.prompt("Password:", ([answer]) => check(answer));
      });
      client.on("session", (accept) => accept().on("sftp", (start) => start()));
    });
    await once(server.listen(0, "127.0.0.1"), "listening");
    onTestFinished(() => void server.close());
    const withPassword = (password) =>
      test({
        DESTINATION_BANK_HOST_KEY: sshd.fingerprint("ed25519"),
        DESTINATION_BANK_URI: `sftp://me:${password}@127.0.0.1:${server.address().port}`,
      });
    expect(await withPassword("p%40ss%20word")).toContain("logged in");
    await expect(withPassword("wrong")).rejects.toThrow("refused the login");
  });
});

it.each([
  ["smtps", { secure: true }],
  ["smtp", { hideSTARTTLS: false, disabledCommands: [] }],
])("mails over TLS to %s://", async (scheme, options) => {
  const { tls, caFile } = createCertificate();
  const mail = await startMailServer({ ...tls, ...options });
  const env = {
    DESTINATION_MAIL_URI: `${scheme}://me:s3cret%2Fpass@127.0.0.1:${mail.port}`,
    NODE_EXTRA_CA_CERTS: caFile,
  };
  await (await deliveringProject({ deliver: [TO_ANN] }, { env, inProcess: false })).succeed(DAY);
  expect([mail.logins, mail.mails.length]).toMatchObject([[{ isEncrypted: true }], 1]);
});

it("tests a mail server and a hook without sending, and says which setting to check", async () => {
  const [mail, hook, port] = await Promise.all([startMailServer(), startHookServer(), freePort()]);
  expect(await test(mail.env)).toContain("nothing was sent");
  expect(await test(hook.env)).toContain("answers");
  expect([mail.mails, hook.calls]).toEqual([[], []]);
  for (const start of ["smtp://", "http://", "sftp://me:password@"])
    await expect(test({ ...mail.env, DESTINATION_MAIL_URI: `${start}127.0.0.1:${port}` })).rejects.toThrow(
      /ECONNREFUSED.*DESTINATION_MAIL_URI/,
    );
});
