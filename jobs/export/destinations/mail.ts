import type { NodemailerError } from "nodemailer/lib/errors";
import type { SMTPConnectionSendInfo } from "nodemailer/lib/smtp-connection";
import { hostOf } from "../../../config/proxy.ts";
import { UNITS } from "../../calendar/period.ts";
import { formatBytes, formatCount } from "../../support/format.ts";
import { timedOut } from "../../support/retry.ts";
import { fillPlaceholders, usesKey } from "../placeholders.ts";
import {
  type Destination,
  type DestinationType,
  forKey,
  loginOf,
  onAbort,
  type Parcel,
  SendError,
  valuesOf,
} from "./destination.ts";

/** One mailbox and nothing else: no name, comment, list or line break. */
const MAILBOX = /^[\w!#$%&'*+/=?^`|~-]+(\.[\w!#$%&'*+/=?^`|~-]+)*@[a-z\d-]+(\.[a-z\d-]+)*$/i;

export const mail: DestinationType = {
  noun: "a mail server",
  options: ["recipients", "subject"],
  overwrites: false,
  checkSettings: (destination) => void senderOf(destination),

  checkOptions({ recipients }) {
    if (!recipients || (recipients instanceof Map ? recipients.size : recipients.length) === 0)
      throw new Error('recipients must name someone, as in ["finance@example.com"]');
    for (const address of valuesOf(recipients).flat()) {
      if (address !== "{key}" && !MAILBOX.test(address.replaceAll("{key}", "key")))
        throw new Error(
          `recipients has ${JSON.stringify(address)}, which is not one mail address; write each by itself, as in ["ann@example.com", "bo@example.com"]`,
        );
    }
  },

  addressesOf({ key = "" }, { recipients = [] }) {
    return forKey("recipients", recipients, key, "[]").map((given) => {
      if (usesKey(given) && (key === "NULL" || key === ""))
        throw new Error(
          `rows without a key make no mail address of ${given}; list ${JSON.stringify(key)} in "recipients", with [] if they are to go nowhere`,
        );
      const address = given.replaceAll("{key}", () => key);
      // A key such as `north+x` would reach north's mailbox.
      const isPlain = given === "{key}" || !usesKey(given) || /^[\w.-]+$/.test(key);
      if (isPlain && MAILBOX.test(address)) return address;
      throw new Error(`this key makes no mail address of ${given}; list it in "recipients" with its own`);
    });
  },

  warningAbout({ report: { file, bytes } }, { name, prefix, maxAttachmentBytes }, resend) {
    if (bytes <= maxAttachmentBytes) return undefined;
    return `${file} (${formatBytes(bytes)}) is too large to attach, so the mail to ${name} names only its place in the store, where retention may prune it; to attach it, raise ${prefix}MAX_ATTACHMENT_MB and run: ${resend}`;
  },

  async connect(destination, { timeoutMs }, signal) {
    const [{ default: SMTPConnection }, { default: MailComposer }, { encodeWord }] = await Promise.all([
      import("nodemailer/lib/smtp-connection"),
      import("nodemailer/lib/mail-composer"),
      import("nodemailer/lib/mime-funcs"),
    ]);
    const { url, maxAttachmentBytes } = destination;
    const { user, password } = loginOf(url);
    const from = senderOf(destination);
    const secure = url.protocol === "smtps:";
    const isThisMachine = ["localhost", "127.0.0.1", "::1"].includes(hostOf(url).toLowerCase());
    const smtp = new SMTPConnection({
      host: hostOf(url),
      port: Number(url.port) || (secure ? 465 : user ? 587 : 25),
      secure,
      requireTLS: !!user && !isThisMachine,
      // A relay on this machine seldom has a certificate for "localhost", and nothing lies between.
      tls: { rejectUnauthorized: secure || !isThisMachine },
      connectionTimeout: timeoutMs,
      greetingTimeout: timeoutMs,
      socketTimeout: timeoutMs,
      socketCloseTimeout: 500,
    });

    /** Set while the server has a whole mail and has not said whether it takes it. */
    let isAwaitingVerdict = false;
    let fail: (error: Error) => void = () => {};
    const ended = new Promise<never>((_, reject) => (fail = reject));
    ended.catch(() => {});
    smtp.on("error", fail).on("end", () => setImmediate(fail, new Error("the connection was closed")));
    // To hang up before the verdict would leave it unknown, and the next run would send the mail again.
    const release = onAbort(signal, () => isAwaitingVerdict || fail(signal.reason as Error));
    const step = <T>(start: (done: (error?: Error | null, result?: T) => void) => void) =>
      Promise.race([
        ended,
        new Promise<T | undefined>((resolve, reject) =>
          start((error, result) => (error ? reject(error) : resolve(result))),
        ),
      ]);
    const explained = (error: NodemailerError) => explain(error, destination, timeoutMs, isAwaitingVerdict);
    const close = () => (release(), smtp.close());

    try {
      await step((done) => smtp.connect(done));
      if (user) await step((done) => smtp.login({ user, pass: password }, done));
    } catch (error) {
      close();
      throw explained(error as Error);
    }

    return {
      async send(parcel, to, { subject }) {
        const isAttached = !parcel.isWithdrawal && parcel.bytes <= maxAttachmentBytes;
        const attachment = { filename: parcel.file, contentTransferEncoding: "base64" };
        const title = subjectOf(parcel, subject);
        const message = new MailComposer({
          from,
          to: to.map((address) => ({ name: "", address })),
          // The library passes `=?…?=` on as it is, and the reader's program would decode it.
          subject: title.includes("=?") ? encodeWord(title, "B", 52) : title,
          text: textOf(parcel, isAttached, maxAttachmentBytes),
          messageId: `<${parcel.id}@${from.address.split("@")[1]}>`,
          headers: { "Auto-Submitted": "auto-generated" },
          attachments: isAttached ? [{ ...attachment, path: await parcel.localCopy() }] : [],
        })
          .compile()
          .createReadStream()
          .on("end", () => (isAwaitingVerdict = true));
        try {
          const sent = await step<SMTPConnectionSendInfo>((done) =>
            smtp.send({ from: from.address, to }, message, done),
          );
          return new Map(sent?.rejectedErrors?.map((error) => [error.recipient ?? "", explained(error)]));
        } catch (error) {
          throw explained(error as Error);
        } finally {
          isAwaitingVerdict = false;
        }
      },
      test() {
        const how = smtp.secure ? "with TLS" : "without TLS";
        return Promise.resolve(`${user ? "logged in" : "connected"} to ${url.host} ${how}; nothing was sent`);
      },
      close() {
        if (!smtp.destroyed && !signal.aborted) smtp.quit();
        close();
      },
    };
  },
};

/** `reports@example.com` or `Reports <reports@example.com>`. */
function senderOf({ from = "", prefix }: Destination) {
  const [, name = "", address = from] = /^"?([^\p{Cc}]*?)"?\s*<([^<>]*)>$/u.exec(from) ?? [];
  if (MAILBOX.test(address)) return { name, address };
  throw new Error(`${prefix}FROM must be the sender's address, such as Reports <reports@example.com>`);
}

function explain(cause: NodemailerError, { url, prefix }: Destination, timeoutMs: number, isSent: boolean) {
  const { code, responseCode, command } = cause;
  const finding = oneLine(code === "ETIMEDOUT" ? timedOut(timeoutMs).message : cause.message);
  const failure = (remedy: string, circumstances: SendError["circumstances"]) =>
    new SendError(`${url.host}: ${finding}; ${remedy}`, { cause, ...circumstances });
  const isForNow = responseCode !== undefined && responseCode < 500;

  if (code === "ETLS" || /certificate|\bSSL\b/i.test(responseCode ? "" : finding)) {
    const remedy =
      "a password goes to another host only over TLS, and TLS needs a trusted certificate: " +
      `check ${prefix}URI (smtps:// for port 465), or name a private authority in NODE_EXTRA_CA_CERTS`;
    return failure(remedy, { isDown: true, isTransient: isForNow || /closed|ECONNRESET/.test(finding) });
  }
  if (code === "EAUTH")
    return failure(`check the user and password in ${prefix}URI`, { isDown: true, isTransient: isForNow });
  if (responseCode) {
    const remedies: Record<string, string> = {
      "RCPT TO": 'correct "recipients", or ask the server\'s owner to allow the address',
      "MAIL FROM": `check ${prefix}FROM, and the login in ${prefix}URI`,
    };
    const remedy = responseCode === 552 ? `lower ${prefix}MAX_ATTACHMENT_MB` : remedies[command ?? ""];
    return failure(remedy ?? "ask the server's owner", { isTransient: isForNow });
  }
  if (isSent)
    return failure("the mail may have arrived, and the next run sends it again", {
      isDown: true,
      mayHaveArrived: true,
    });
  const isTransient = cause.originalCode !== "ENOTFOUND";
  return failure(`check that the server is up, and ${prefix}URI`, { isDown: true, isTransient });
}

/** A key comes from the data, and must not start a line or a header of its own. */
const oneLine = (text: string) => text.replace(/[\p{Cc}\p{Zl}\p{Zp}]+/gu, " ");

function titleOf({ table, key, period: { startDate, endDate } }: Parcel): string {
  const days = startDate === endDate ? startDate : `${startDate} to ${endDate}`;
  return oneLine(`${table}${key === undefined ? "" : ` (${key})`} for ${days}`);
}

function subjectOf(parcel: Parcel, given: string | undefined): string {
  const { isWithdrawal, isComplete, replaces } = parcel;
  const labels = isWithdrawal
    ? ["[Withdrawn]"]
    : [
        replaces === "complete" && "[Restated]",
        isComplete ? replaces === "incomplete" && "[Complete]" : "[Incomplete]",
      ];
  const text = given === undefined ? titleOf(parcel) : oneLine(fillPlaceholders(given, parcel));
  return [...labels, text].filter(Boolean).join(" ");
}

function textOf(parcel: Parcel, isAttached: boolean, limit: number): string {
  const { period, edition, rows, bytes, replaces } = parcel;
  const file = oneLine(parcel.file);
  if (parcel.isWithdrawal)
    return `${titleOf(parcel)} is withdrawn: edition ${edition} of the report has no rows for it. Please disregard ${file}.\n`;
  const unit = UNITS[period.jobType];
  const paragraphs = [
    `${titleOf(parcel)}: ${formatCount(rows)} row(s).`,
    replaces === "complete" &&
      `This is a restatement. Edition ${edition} replaces what was sent for this ${unit} before.`,
    replaces === "incomplete" && `It replaces the incomplete report that was sent for this ${unit} before.`,
    !parcel.isComplete && `The report is incomplete: the ${unit} had not ended when it was made.`,
    isAttached
      ? `${file} is attached (${formatBytes(bytes)}).`
      : `${file} is not attached, since it has ${formatBytes(bytes)} and the limit is ${formatBytes(limit)}. It is at:\n${oneLine(parcel.location)}`,
    `SHA-256: ${parcel.sha256}`,
  ];
  return `${paragraphs.filter(Boolean).join("\n\n")}\n`;
}
