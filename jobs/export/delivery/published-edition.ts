import { createHash } from "node:crypto";
import { createWriteStream } from "node:fs";
import { pipeline } from "node:stream/promises";
import { messageOf } from "../../../config/errors.ts";
import type { RunContext } from "../../job-kind/job-kind.ts";
import { SendError } from "../destinations/destination.ts";
import { type MarkedFile, type Marker, ownMarker, readMarkerText } from "../marker.ts";
import { type Place, placesOf } from "../output-path.ts";

/** The edition that stands in a date folder. */
export class PublishedEdition {
  private constructor(
    readonly marker: Marker,
    private readonly folder: string,
    /** The places whose marker describes it, the store first. */
    private readonly places: [Place, ...Place[]],
  ) {}

  /** `undefined` if neither place has a marker with this checksum. */
  static async find(folder: string, sha256: string | undefined, run: RunContext) {
    const found: { place: Place; marker: Marker }[] = [];
    for (const place of placesOf(run)) {
      const marker = ownMarker(await readMarkerText(place, folder));
      if (marker && marker.sha256 === sha256) found.push({ place, marker });
    }
    const [first, ...others] = found;
    return (
      first && new PublishedEdition(first.marker, folder, [first.place, ...others.map(({ place }) => place)])
    );
  }

  locate(file: string, [{ store, prefix }] = this.places): string {
    return store.locate(prefix + this.folder + file);
  }

  /** People work in the mirror, so a file is copied and its checksum compared before any of it is sent. */
  async copy({ file, sha256 }: MarkedFile, path: string, signal: AbortSignal): Promise<void> {
    const findings: string[] = [];
    for (const place of this.places.toReversed()) {
      const hash = createHash("sha256");
      const hashed = async function* (chunks: AsyncIterable<Buffer>) {
        for await (const chunk of chunks) yield (hash.update(chunk), chunk);
      };
      try {
        const bytes = place.store.read(place.prefix + this.folder + file);
        await pipeline(bytes, hashed, createWriteStream(path), { signal });
        if (hash.digest("hex") === sha256) return;
        findings.push(`${this.locate(file, [place])} is not the file that its _SUCCESS describes`);
      } catch (error) {
        signal.throwIfAborted();
        findings.push(`cannot copy ${this.locate(file, [place])} to STAGING_PATH: ${messageOf(error)}`);
      }
    }
    throw new SendError(`${findings.join(", and ")}; run the period again, in a backfill with --force`);
  }
}
