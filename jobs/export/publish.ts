import type { JobType } from "../calendar/period.ts";
import type { Lock } from "../job-db/locks.ts";
import { atStep } from "../job-kind/job-kind.ts";
import type { ByteSource, StagedObject } from "../object-store/object-store.ts";
import { type Marker, otherOwner, ownMarker, readMarkerText } from "./marker.ts";
import { MARKER, type OutputPath, type Place } from "./output-path.ts";
import { ownFiles } from "./own-files.ts";

/**
 * Replaces one date folder in the store or the mirror. Two invariants hold even under `kill -9`: the file is
 * complete (the old one or the new one), and `_SUCCESS`, if present, describes that file.
 */
export class Publication {
  private readonly fileKey: string;
  private readonly markerKey: string;
  private earlierMarker: string | undefined;
  private staged: StagedObject | undefined;

  constructor(
    private readonly place: Place,
    private readonly output: OutputPath,
  ) {
    this.fileKey = place.prefix + output.file;
    this.markerKey = place.prefix + output.folder + MARKER;
  }

  /** Discards a killed run's unfinished uploads. Throws if another job type owns the folder. */
  claim(jobType: JobType): Promise<void> {
    const { place, output } = this;
    return atStep(place.steps.stage, async () => {
      [this.earlierMarker] = await Promise.all([
        readMarkerText(place, output.folder),
        place.store.discardUnfinished(this.fileKey),
      ]);
      const owner = otherOwner(this.earlierMarker, jobType);
      if (!owner) return;
      const folder = place.store.locate(place.prefix + output.folder);
      throw new Error(`${folder} holds a ${owner} report; give one of the two jobs another table_name`);
    });
  }

  /** Daybook's marker, as `claim` found it. */
  get standing(): Marker | undefined {
    return ownMarker(this.earlierMarker);
  }

  /** The bytes of the file that stands, if it has this format. */
  read(): AsyncIterable<Buffer> {
    return this.place.store.read(this.fileKey);
  }

  /** The location of a report that stands in the folder, with or without a marker. */
  async findFile(): Promise<string | undefined> {
    const { store, prefix } = this.place;
    const [key] = this.reportsAmong(await store.listKeys(prefix + this.output.folder)).filter(
      (each) => !each.endsWith(".crc"),
    );
    return key && store.locate(key);
  }

  async hasBareFile(): Promise<boolean> {
    return !this.standing && (await this.findFile()) !== undefined;
  }

  /** Uploads the file without making it visible to readers. */
  async stage(source: ByteSource, signal: AbortSignal): Promise<void> {
    this.staged = await atStep(this.place.steps.stage, () =>
      this.place.store.stage(this.fileKey, source, signal),
    );
  }

  commit(marker: string, lock: Lock): Promise<void> {
    const { store, prefix, steps } = this.place;
    return atStep(steps.commit, async () => {
      const present = await store.listKeys(prefix + this.output.folder);
      const version = await this.swapFile(present.includes(this.markerKey), lock);
      await store.remove(this.reportsAmong(present).filter((key) => key !== this.fileKey));
      await store.putText(this.markerKey, marker);

      // Detect a concurrent writer: one that ignores the lock, or took it just after this run lost it.
      if ((await store.version(this.fileKey)) === version) return;
      await store.remove([this.markerKey]);
      throw new Error(
        `another process replaced ${store.locate(this.fileKey)} at the same time; run the job again`,
      );
    });
  }

  async close(): Promise<void> {
    await this.staged?.discard();
  }

  private reportsAmong(keys: string[]): string[] {
    const isOwn = ownFiles(this.output, this.earlierMarker);
    const { length } = this.place.prefix + this.output.folder;
    return keys.filter((key) => key !== this.markerKey && isOwn(key.slice(length)));
  }

  private async swapFile(hasMarker: boolean, lock: Lock): Promise<string> {
    const { staged } = this;
    const { store } = this.place;
    if (!staged) throw new Error(`${this.fileKey} was not staged`);
    const earlierVersion = hasMarker ? await store.version(this.fileKey) : undefined;
    await lock.assertHeld();
    try {
      if (hasMarker) await store.remove([this.markerKey]);
      return await staged.commit();
    } catch (error) {
      // Report the original error. If the marker cannot be restored, the folder only looks unfinished.
      await this.restoreMarker(earlierVersion, lock).catch(() => {});
      throw error;
    }
  }

  /** After a failed commit, aborts the upload and restores the old marker if the old file is intact. */
  private async restoreMarker(earlierVersion: string | undefined, lock: Lock): Promise<void> {
    const { store } = this.place;
    if (earlierVersion === undefined || this.earlierMarker === undefined) return;
    await this.staged?.discard();
    await lock.assertHeld();
    if ((await store.version(this.fileKey)) === earlierVersion)
      await store.putText(this.markerKey, this.earlierMarker);
  }
}
