import { createHash, randomUUID } from "node:crypto";
import { constants, createReadStream, type Dirent } from "node:fs";
import * as fs from "node:fs/promises";
import { type FileHandle, link, open } from "node:fs/promises";
import { dirname, join, resolve, sep } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { ignoring, messageOf, UsageError } from "../../config/errors.ts";
import type { ByteSource, ObjectStore, StagedObject } from "./object-store.ts";

const READ_CHUNK_BYTES = 4 * 2 ** 20;

interface FolderOptions {
  root: string;
  /** The setting that names the folder, for messages. */
  setting: string;
  /** Hard-link the source instead of copying. For one store only, or editing one copy would alter both. */
  mayLink: boolean;
  /** Each file has it before it gets its name. Without it, the umask decides. */
  fileMode?: number;
}

/** Objects as files: the embedded store, and the mirror. */
export class FolderStore implements ObjectStore {
  constructor(private readonly options: FolderOptions) {}

  locate(key: string): string {
    return join(this.options.root, key);
  }

  async check(prefix: string): Promise<void> {
    const folder = this.locate(prefix);
    try {
      await makeFolder(folder, this.options);
      await fs.access(folder, constants.W_OK | constants.X_OK);
    } catch (error) {
      const remedy = `give this user the right to write there, or change ${this.options.setting}`;
      throw new UsageError(`cannot write to ${folder}: ${messageOf(error)}; ${remedy}`, { cause: error });
    }
  }

  stage(key: string, source: ByteSource, signal: AbortSignal): Promise<StagedObject> {
    return this.stageBy(key, (partial) => receiveFile(source, partial, this.options, signal));
  }

  async discardUnfinished(key: string): Promise<void> {
    const { folder, stem } = this.partialsOf(key);
    const partials = (await entriesOf(folder)).filter(({ name }) => name.startsWith(stem));
    await Promise.all(partials.map(({ name }) => fs.rm(join(folder, name), { force: true })));
  }

  async putText(key: string, text: string): Promise<void> {
    const staged = await this.stageBy(key, async (partial) => {
      await makeFolder(dirname(partial), this.options);
      await fs.writeFile(partial, text, { flush: true });
      if (this.options.fileMode) await fs.chmod(partial, this.options.fileMode);
    });
    await staged.commit().finally(() => staged.discard());
  }

  getText(key: string): Promise<string | undefined> {
    return fs.readFile(this.locate(key), "utf8").catch(ignoring("ENOENT"));
  }

  read(key: string): AsyncIterable<Buffer> {
    return createReadStream(this.locate(key), { highWaterMark: READ_CHUNK_BYTES });
  }

  version(key: string): Promise<string | undefined> {
    return versionOf(this.locate(key)).catch(ignoring("ENOENT"));
  }

  async listKeys(prefix: string): Promise<string[]> {
    const entries = await entriesOf(this.locate(prefix));
    const keys = entries.map(async (entry) =>
      entry.isDirectory() ? this.listKeys(`${prefix}${entry.name}/`) : [prefix + entry.name],
    );
    return (await Promise.all(keys)).flat().sort();
  }

  async listFolders(prefix: string): Promise<string[]> {
    const entries = await entriesOf(this.locate(prefix));
    return entries.flatMap((entry) => (entry.isDirectory() ? entry.name : [])).sort();
  }

  async remove(keys: string[]): Promise<void> {
    const paths = keys.map((key) => this.locate(key));
    await Promise.all(paths.map((path) => fs.unlink(path).catch(ignoring("ENOENT"))));
    for (const folder of new Set(paths.map((path) => dirname(path)))) await this.removeIfEmpty(folder);
  }

  close(): void {}

  private async stageBy(key: string, fill: (partial: string) => Promise<void>): Promise<StagedObject> {
    const { folder, stem } = this.partialsOf(key);
    const partial = join(folder, stem + randomUUID());
    const target = this.locate(key);
    const discard = () => fs.unlink(partial).catch(ignoring("ENOENT", "ENOTDIR"));
    await fill(partial).catch(async (error: unknown) => {
      await discard();
      throw error;
    });
    const commit = async () => {
      const version = await versionOf(partial);
      await makeFolder(dirname(target), this.options);
      await fs.rename(partial, target);
      // fsync the directory, so that the rename is durable before `_SUCCESS` is written.
      const parent = await fs.open(dirname(target));
      await parent.sync().finally(() => parent.close());
      return version;
    };
    return { commit, discard };
  }

  /** Partial files go in the parent of the key's folder: the same file system, but unseen by readers. */
  private partialsOf(key: string): { folder: string; stem: string } {
    const owner = createHash("sha256").update(dirname(key)).digest("hex").slice(0, 16);
    return { folder: this.locate(dirname(dirname(key))), stem: `.partial-${owner}-` };
  }

  /** Removes empty folders upwards, as in S3, where a folder disappears with its last object. */
  private async removeIfEmpty(folder: string): Promise<void> {
    if (!folder.startsWith(this.options.root + sep)) return;
    await fs.rmdir(folder).then(
      () => this.removeIfEmpty(dirname(folder)),
      () => {},
    );
  }
}

/** Whoever may read the files may also enter the folders that are made for them, whatever the umask. */
async function makeFolder(path: string, { fileMode }: FolderOptions): Promise<void> {
  const first = await fs.mkdir(path, { recursive: true });
  if (!first || !fileMode) return;
  const readers = fileMode & 0o044;
  for (let folder = path; folder.length >= resolve(first).length; folder = dirname(folder))
    await fs.chmod(folder, (await fs.stat(folder)).mode | readers | (readers >> 2));
}

async function entriesOf(folder: string): Promise<Dirent[]> {
  return (await fs.readdir(folder, { withFileTypes: true }).catch(ignoring("ENOENT"))) ?? [];
}

async function versionOf(path: string): Promise<string> {
  const { ino, size, mtimeNs } = await fs.stat(path, { bigint: true });
  return `${ino}-${size}-${mtimeNs}`;
}

const CHUNK_BYTES = 2 ** 20;
const SYNC_EVERY_MS = 100;

/** Hard-links a growing file to `path` if allowed and possible, or else copies it. Then syncs it to disk. */
async function receiveFile(
  source: ByteSource,
  path: string,
  options: FolderOptions,
  signal: AbortSignal,
): Promise<void> {
  const chunks = source.chunks(CHUNK_BYTES, { reuse: true })[Symbol.asyncIterator]();
  try {
    // Wait for the first chunk, so that a job that is empty or fails at once creates no folder.
    let next = await chunks.next();
    await makeFolder(dirname(path), options);
    const isLinked =
      options.mayLink &&
      (await link(source.path, path).then(
        () => true,
        () => false,
      ));
    const file = await open(path, isLinked ? "r+" : "wx");
    const copy = async () => {
      for (; !next.done; next = await chunks.next()) {
        signal.throwIfAborted();
        await file.writeFile(next.value);
      }
    };
    try {
      if (options.fileMode) await file.chmod(options.fileMode);
      await syncWhile(isLinked ? source.written : copy(), file);
    } finally {
      await file.close();
    }
  } finally {
    await chunks.return?.();
  }
}

/** Syncs periodically while the file is written, so that the final sync is short. */
async function syncWhile(writing: Promise<unknown>, file: FileHandle): Promise<void> {
  const ended = writing.then(
    () => true,
    () => true,
  );
  while (!(await Promise.race([ended, sleep(SYNC_EVERY_MS, false, { ref: false })]))) await file.datasync();
  await writing;
  await file.datasync();
}
