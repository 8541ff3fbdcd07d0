import { posix } from "node:path";
import { unescape } from "node:querystring";
import { messageOf } from "../../../config/errors.ts";
import { hashJson } from "../../support/hash-json.ts";
import { fillPlaceholders, keyInName, usesKey } from "../placeholders.ts";
import { type DestinationType, forKey, type Parcel, SendError, valuesOf } from "./destination.ts";
import { fingerprintsIn, logIn, type Session } from "./ssh-session.ts";

const DEFAULT_PATH = "{table}/{date}/";
const NO_SUCH_FILE = 2;

/** The endings that say what is in a file, each with the endings of the published files that fit it. */
const ENDINGS = new Map([
  ...["csv", "tsv", "psv"].map((ending) => [ending, ["csv"]] as const),
  ...["json", "jsonl", "ndjson"].map((ending) => [ending, ["json", "jsonl"]] as const),
  ...["gz", "gzip"].map((ending) => [ending, ["gz"]] as const),
  ["txt", ["csv", "jsonl"]],
  ...["xlsx", "xls", "parquet", "zip", "xml", "pdf"].map((ending) => [ending, [ending]] as const),
] as [string, readonly string[]][]);
const FOLDER_HINT = 'if "path" means a folder, end it with /';

export const sftp: DestinationType = {
  noun: "an SFTP server",
  options: ["path"],
  overwrites: true,

  checkSettings({ url, prefix, keyFile, hostKey }) {
    if (!url.username) throw new Error(`${prefix}URI must name the user, as in sftp://reports@host/inbox`);
    if (!url.password && !keyFile)
      throw new Error(`set ${prefix}KEY_FILE, or put a password in ${prefix}URI`);
    if (hostKey && (fingerprintsIn(hostKey).length === 0 || /@(revoked|cert-authority)/.test(hostKey)))
      throw new Error(
        `${prefix}HOST_KEY must be a fingerprint such as SHA256:…, or the server's line of known_hosts`,
      );
  },

  checkOptions({ path = DEFAULT_PATH }, isSplit) {
    for (const each of valuesOf(path)) {
      if (each && /(^|\/)\.\.(\/|$)|[\\\p{Cc}]/u.test(each))
        throw new Error(
          `path has ${JSON.stringify(each)}; write it with /, and without .. or control characters`,
        );
    }
    const shared = path instanceof Map ? path.get("*") : path;
    if (isSplit && shared && namesFile(shared) && !usesKey(shared))
      throw new Error(`path would put every key's file at ${shared}; put {key} in it, or name a folder`);
  },

  addressesOf({ table, period, key, file }, { path = DEFAULT_PATH }, { url }) {
    const given = forKey("path", path, key, "null");
    if (given === null) return [];
    if (namesFile(given) && ENDINGS.get(endingOf(given))?.includes(endingOf(file)) === false)
      throw new Error(
        `"path" ends in .${endingOf(given)}, but the file is ${file}; correct the ending or options.format, or ${FOLDER_HINT}`,
      );
    const filled = fillPlaceholders(given, { table, period, key: key === undefined ? key : keyInName(key) });
    const start = /^~?\//.test(given) ? "" : folderOf(url);
    return [
      posix.join(start, given.startsWith("~/") ? filled.slice(2) : filled, namesFile(given) ? "" : file),
    ];
  },

  warningAbout({ address, report }, { name }) {
    const ending = endingOf(address);
    if (ENDINGS.has(ending) || ["dat", endingOf(report.file)].includes(ending)) return undefined;
    return `${report.file} went to ${name} as a file named ${address}; ${FOLDER_HINT}`;
  },

  async connect(destination, { timeoutMs }, signal) {
    const { url, prefix } = destination;
    const session = await logIn(destination, timeoutMs, signal);
    let isRenaming = false;
    const explain = (action: string) => (cause: unknown) => {
      if (cause instanceof SendError) throw cause;
      // The server answers with a numbered status. Anything else means that the connection broke.
      const isAnswer = statusOf(cause) !== undefined;
      const remedy = isAnswer
        ? `check the user's rights and the free space there, "path" and ${prefix}URI`
        : "check the server and the network";
      throw new SendError(`cannot ${action} on ${url.host}: ${messageOf(cause)}; ${remedy}`, {
        cause,
        isDown: !isAnswer,
        isTransient: !isAnswer,
        mayHaveArrived: isRenaming && !isAnswer,
      });
    };

    const put = async (parcel: Parcel, path: string) => {
      isRenaming = false;
      const partial = partialOf(parcel, path);
      const local = parcel.isWithdrawal ? undefined : await parcel.localCopy();
      // A broken connection's process may still have the earlier try open.
      await remove(session, partial).catch(ifRefused(() => {}));
      if (!local) return remove(session, path);
      try {
        await makeFolder(session, posix.dirname(path));
        await session.call((files, done) => files.fastPut(local, partial, done));
        isRenaming = true;
        await rename(session, partial, path);
      } catch (error) {
        await remove(session, partial).catch(() => {});
        if (statusOf(error) !== undefined && !isRenaming)
          await refuseFileAsFolder(session, posix.dirname(path));
        throw error;
      }
    };

    return {
      async send(parcel, paths) {
        for (const path of paths)
          await put(parcel, path).catch(explain(`${parcel.isWithdrawal ? "remove" : "write"} ${path}`));
      },
      async test() {
        const folder = folderOf(url) || ".";
        const isThere = await exists(session, folder).catch(explain(`look at ${folder}`));
        await refuseFileAsFolder(session, folder);
        const found = isThere ? "" : `; the first delivery will try to create ${folder}`;
        return `the host key matches, and logged in to ${url.host}${found}; nothing was written`;
      },
      close: session.close,
    };
  },
};

/** A path that ends in an extension, such as `.csv`, is the file's. Any other is its folder's. */
const namesFile = (path: string) => /[^/]\.[a-z][a-z\d]*$/i.test(path);

const endingOf = (path: string) => posix.extname(path).slice(1).toLowerCase();

/** As curl reads it: `/inbox` starts at the root, and `/~/inbox` or no path at the user's home. */
const folderOf = ({ pathname }: URL) => unescape(pathname).replace(/^\/~(\/|$)|^\/$/, "");

/** The same on each try, so that the next one clears what a killed one left, without listing the folder. */
function partialOf({ table, period }: Parcel, path: string): string {
  const digest = hashJson([table, period.jobType, period.startDate, path]);
  return posix.join(posix.dirname(path), `.daybook-${digest.slice(0, 16)}.part`);
}

const statusOf = (error: unknown) =>
  error instanceof Error && "code" in error && typeof error.code === "number" ? error.code : undefined;

/** For `.catch()`: handles the server's refusals, and throws a broken connection's error. */
function ifRefused<T>(handle: (error: unknown) => T) {
  return (error: unknown) => {
    if (statusOf(error) === undefined) throw error;
    return handle(error);
  };
}

const exists = ({ call }: Session, path: string) =>
  call((files, done) => files.stat(path, done)).then(
    () => true,
    ifRefused(() => false),
  );

/** Throws if a folder, or the nearest one above it that exists, is a regular file. */
async function refuseFileAsFolder(session: Session, folder: string): Promise<void> {
  const found: { isFile?: boolean } = {};
  await session
    .call((files, done) =>
      files.stat(folder, (error, stats) => {
        if (!error) found.isFile = stats.isFile();
        done(error);
      }),
    )
    .catch(ifRefused(() => {}));
  if (found.isFile)
    throw new SendError(
      `${folder} is a file on the server, not a folder; have it moved, or correct "path" or the destination's address`,
    );
  const parent = posix.dirname(folder);
  if (found.isFile === undefined && parent !== folder) await refuseFileAsFolder(session, parent);
}

async function remove({ call }: Session, path: string): Promise<void> {
  await call((files, done) => files.unlink(path, done)).catch((error: unknown) => {
    if (statusOf(error) !== NO_SUCH_FILE) throw error;
  });
}

/** A refusal is left for the upload to report: another run may have made the folder, or a drop box may hide it. */
async function makeFolder(session: Session, folder: string): Promise<void> {
  if (folder === posix.dirname(folder) || (await exists(session, folder))) return;
  await makeFolder(session, posix.dirname(folder));
  await session.call((files, done) => files.mkdir(folder, done)).catch(ifRefused(() => {}));
}

/** Replaces `to` in one step where the server can. The protocol's own rename refuses to replace a file. */
async function rename(session: Session, from: string, to: string): Promise<void> {
  const plainly = () => session.call((files, done) => files.rename(from, to, done));
  let hasExtension = false;
  try {
    await session.call((files, done) => (files.ext_openssh_rename(from, to, done), (hasExtension = true)));
  } catch (error) {
    if (hasExtension) throw error;
    await plainly().catch(
      ifRefused(async (refusal) => {
        if (!(await exists(session, to))) throw refusal;
        await remove(session, to);
        await plainly();
      }),
    );
  }
}
