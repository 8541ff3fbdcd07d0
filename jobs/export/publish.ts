import type { JobType } from "../calendar/period.ts";
import type { Lock } from "../job-db/locks.ts";
import { atStep } from "../job-kind/job-kind.ts";
import type { ByteSource, StagedObject } from "../object-store/object-store.ts";
import { fewAtOnce } from "../support/few-at-once.ts";
import { foldFileName } from "./file-name.ts";
import { filesOf, type Marker, otherOwner, ownMarker, readMarkerText } from "./marker.ts";
import { MARKER, type OutputPath, type Place } from "./output-path.ts";
import {
  type FolderListing,
  listFolder,
  PENDING,
  presumedReports,
  readPending,
  writePending,
} from "./own-files.ts";

/**
 * Replaces one date folder in the store or the mirror. Three invariants hold even under `kill -9`: each file is
 * complete (the old one or the new one); `_SUCCESS`, if present, describes the report's files; and if it is absent,
 * each of them has the usual name or is listed in `_PENDING`.
 */
export class Publication {
  private earlierMarker: string | undefined;
  private readonly staged = new Map<string, StagedObject>();
  /** Whether this attempt has written `_PENDING`, and whether the folder could do without it. */
  private pending: "none" | "spare" | "needed" = "none";

  constructor(
    private readonly place: Place,
    private readonly output: OutputPath,
  ) {}

  /** Discards a killed run's unfinished upload. Throws if another job type owns the folder. */
  claim(jobType: JobType): Promise<void> {
    const { place, output } = this;
    return atStep(place.steps.stage, async () => {
      [this.earlierMarker] = await Promise.all([
        readMarkerText(place, output.folder),
        this.discardUnfinished([output.usualName]),
      ]);
      const owner = otherOwner(this.earlierMarker, jobType);
      if (!owner) return;
      throw new Error(
        `${this.locate("")} holds a ${owner} report; give one of the two jobs another table_name`,
      );
    });
  }

  /** Discards all that a killed run was uploading. The caller holds the date's lock. */
  async clearLeftovers(): Promise<void> {
    const { place, output } = this;
    const pending = await readPending(place, output.folder);
    await this.discardUnfinished([output.usualName, ...(pending ?? [])]);
    if (pending && ownMarker(await readMarkerText(place, output.folder))) await this.remove([PENDING]);
  }

  /** Daybook's marker, as `claim` found it. */
  get standing(): Marker | undefined {
    return ownMarker(this.earlierMarker);
  }

  /** The bytes of a file that stands. */
  read(name: string): AsyncIterable<Buffer> {
    return this.place.store.read(this.keyOf(name));
  }

  /** The names of the reports that stand in the folder, with or without a marker. */
  async reportNames(): Promise<string[]> {
    return (await this.list()).own.filter((name) => !name.endsWith(".crc"));
  }

  /** The location of the report that stands: its file, or the folder of several. */
  async findFile(): Promise<string | undefined> {
    const [name, ...others] = await this.reportNames();
    return name && this.locate(this.standing?.files && others.length > 0 ? "" : name);
  }

  async lacksEmptyMarker(): Promise<boolean> {
    const { emptyMarker } = this.place;
    return emptyMarker !== undefined && !(await this.list()).all.includes(emptyMarker);
  }

  async hasBareFile(): Promise<boolean> {
    return !this.standing && (await this.findFile()) !== undefined;
  }

  /** Uploads the files without making them visible to readers. */
  stage(files: { name: string; source: ByteSource }[], signal: AbortSignal): Promise<void> {
    const { store, steps } = this.place;
    return atStep(steps.stage, async () => {
      const names = files.map(({ name }) => name);
      const earlier = this.standing ? filesOf(this.standing).map(({ file }) => file) : [];
      const presumed = presumedReports(this.output);
      if ([...names, ...earlier].some((name) => !presumed.includes(name))) {
        // So that a job that is empty or fails at once leaves the folder untouched.
        if (files[0]) await hasBegun(files[0].source);
        await this.announce(names);
      }
      await fewAtOnce(files, async ({ name, source }) => {
        this.staged.set(name, await store.stage(this.keyOf(name), source, signal));
      });
    });
  }

  /** Gives its warnings. */
  commit(marker: string, lock: Lock): Promise<string[]> {
    const { store, steps, emptyMarker } = this.place;
    return atStep(steps.commit, async () => {
      const present = await this.list();
      // A killed run's list, from when the job had other names than the usual one that it has now.
      const inherited = this.pending === "none" ? present.pending : undefined;
      if (inherited)
        await writePending(this.place, this.output.folder, [...inherited, ...this.staged.keys()]);
      const namesakes = this.namesakesAmong(present.own);
      const versions = await this.swapFiles(present, namesakes, lock);
      await this.remove(present.own.filter((name) => !this.staged.has(name) && !namesakes.includes(name)));
      if (this.staged.size > 1) await lock.assertHeld();
      // The empty ones are gone by now, so a file of that name is somebody else's.
      const isTaken = emptyMarker && (await store.version(this.keyOf(emptyMarker))) !== undefined;
      const emptyMarkers = emptyMarker && !isTaken ? [emptyMarker] : [];
      await this.putMarkers(marker, emptyMarkers);

      // Detect a concurrent writer: one that ignores the lock, or took it just after this run lost it.
      await fewAtOnce(versions, async ({ name, version }) => {
        if ((await store.version(this.keyOf(name))) === version) return;
        await this.remove([MARKER, ...emptyMarkers]);
        throw new Error(`another process replaced ${this.locate(name)} at the same time; run the job again`);
      });
      if (inherited) await this.discardUnfinished(inherited);
      if (present.pending) await this.remove([PENDING]);
      this.pending = "none";
      if (!isTaken) return [];
      return [
        `${this.locate(emptyMarker)} is not empty, so it was left as it is and does not show when the files are whole; ` +
          "delete it if it is an earlier runner's marker, or else move it or change MIRROR_MARKER",
      ];
    });
  }

  async close(): Promise<void> {
    await fewAtOnce([...this.staged.values()], (staged) => staged.discard());
    if (this.pending === "spare") await this.remove([PENDING]);
  }

  /** Lists the old names and the new in `_PENDING`, before anything of the new exists. */
  private async announce(names: string[]): Promise<void> {
    const { all, own, pending } = await this.list();
    const saved = this.standing && names.find((name) => all.includes(name) && !own.includes(name));
    if (saved && !pending?.includes(saved))
      throw new Error(
        `${this.locate(saved)} is not Daybook's, and the report now needs that name; rename or move the file`,
      );
    await this.discardUnfinished(pending ?? []);
    this.pending = pending && !this.standing ? "needed" : "spare";
    await writePending(this.place, this.output.folder, [...own, ...names]);
  }

  /** Removes the markers and puts the new files in place. Gives their versions. */
  private async swapFiles({ all, emptyMarkers }: FolderListing, namesakes: string[], lock: Lock) {
    const hasMarker = all.includes(MARKER);
    const files = [...this.staged].sort(([a], [b]) => (a < b ? -1 : 1));
    const first = files[0]?.[0];
    const mayRestore =
      (hasMarker || emptyMarkers.length > 0) && first !== undefined && namesakes.length === 0;
    const earlierVersion = mayRestore ? await this.place.store.version(this.keyOf(first)) : undefined;
    const commit = async ([name, staged]: [string, StagedObject]) => ({
      name,
      version: await staged.commit(),
    });
    if (this.pending === "spare") this.pending = "needed";
    await lock.assertHeld();
    let versions;
    try {
      if (hasMarker) await this.remove([MARKER]);
      await this.remove(emptyMarkers);
      await this.remove(namesakes);
      // One goes alone: if the store refuses it, the old report is still whole.
      versions = await fewAtOnce(files.slice(0, 1), commit);
    } catch (error) {
      // Report the original error. If the marker cannot be restored, the folder only looks unfinished.
      if (first && earlierVersion)
        await this.restoreMarkers(first, earlierVersion, emptyMarkers, lock).catch(() => {});
      throw error;
    }
    return [...versions, ...(await fewAtOnce(files.slice(1), commit))];
  }

  /** `_SUCCESS` comes last, so that a folder that has it lacks nothing. */
  private async putMarkers(marker: string | undefined, emptyMarkers: string[]): Promise<void> {
    const { store } = this.place;
    for (const name of emptyMarkers) await store.putText(this.keyOf(name), "");
    if (marker !== undefined) await store.putText(this.keyOf(MARKER), marker);
  }

  /** After a failed commit, aborts the upload and restores the old markers if the old file is intact. */
  private async restoreMarkers(name: string, earlierVersion: string, emptyMarkers: string[], lock: Lock) {
    await this.staged.get(name)?.discard();
    await lock.assertHeld();
    if ((await this.place.store.version(this.keyOf(name))) !== earlierVersion) return;
    await this.putMarkers(this.earlierMarker, emptyMarkers);
    if (this.pending === "needed" && this.standing) this.pending = "spare";
  }

  /** Old files that some disks take for new ones, as `north.csv` for `North.csv`. They must go before those come. */
  private namesakesAmong(names: string[]): string[] {
    const folded = new Set([...this.staged.keys()].map(foldFileName));
    return names.filter((name) => !this.staged.has(name) && folded.has(foldFileName(name)));
  }

  private list(): Promise<FolderListing> {
    return listFolder(this.place, this.output.folder, this.output, this.earlierMarker);
  }

  private async discardUnfinished(names: string[]): Promise<void> {
    await fewAtOnce(names, (name) => this.place.store.discardUnfinished(this.keyOf(name)));
  }

  private remove(names: string[]): Promise<void> {
    return this.place.store.remove(names.map((name) => this.keyOf(name)));
  }

  private keyOf(name: string): string {
    return this.place.prefix + this.output.folder + name;
  }

  private locate(name: string): string {
    return this.place.store.locate(this.keyOf(name));
  }
}

/** Resolves once a file is complete or has its first megabyte. */
async function hasBegun(source: ByteSource): Promise<void> {
  const chunks = source.chunks(2 ** 20)[Symbol.asyncIterator]();
  await chunks.next();
  await chunks.return?.();
}
