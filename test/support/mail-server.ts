import { once } from "node:events";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { onTestFinished } from "vitest";

/**
 * An SMTP server that keeps each mail that it takes, parsed, with `rcpt` for its envelope's recipients.
 * `refusals` maps an address to the codes with which it is refused, in turn. `beforeVerdict` can delay the answer to a mail.
 */
export async function startMailServer({ host = "127.0.0.1", ...options } = {}) {
  const inbox = { mails: [], logins: [], refusals: {}, beforeVerdict: async () => {} };
  const server = new SMTPServer({
    authOptional: true,
    allowInsecureAuth: true,
    disableReverseLookup: true,
    hideSTARTTLS: true,
    disabledCommands: ["STARTTLS"],
    closeTimeout: 1,
    logger: false,
    onAuth({ username, password }, session, done) {
      inbox.logins.push({ username, password, isEncrypted: session.secure });
      done(password === "s3cret/pass" ? null : new Error("wrong password"), { user: username });
    },
    onRcptTo({ address }, _, done) {
      const responseCode = inbox.refusals[address]?.shift();
      done(responseCode && Object.assign(new Error(`no mail for ${address}`), { responseCode }));
    },
    async onData(stream, { envelope }, done) {
      const rcpt = envelope.rcptTo.map(({ address }) => address);
      const mail = await simpleParser(stream).catch(() => undefined);
      if (!mail) return done(new Error("the mail broke off"));
      inbox.mails.push({ ...mail, rcpt });
      await inbox.beforeVerdict().then(done, done);
    },
    ...options,
  });
  server.on("error", () => {});
  await once(server.listen(0, host), "listening");
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  const { port } = server.server.address();
  return Object.assign(inbox, {
    port,
    env: {
      DESTINATION_MAIL_URI: `smtp://${host}:${port}`,
      DESTINATION_MAIL_FROM: "Reports <reports@example.com>",
    },
    /** `recipients: subject` of the mails since the last call. */
    take: () => inbox.mails.splice(0).map(({ rcpt, subject }) => `${rcpt}: ${subject}`),
  });
}
