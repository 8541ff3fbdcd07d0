import { messageOf } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";

type Release = () => unknown;

/** What has been opened and must be closed again. */
export class Resources {
  private readonly releases: Release[] = [];

  /** `onFailure` gets errors from closing. They neither stop other releases nor replace the result. */
  constructor(private readonly onFailure: (error: unknown) => void) {}

  defer(release: Release): void {
    this.releases.push(release);
  }

  add<T extends { close: Release }>(resource: T): T {
    this.defer(() => resource.close());
    return resource;
  }

  /** Releases everything, last opened first. */
  async close(): Promise<void> {
    for (let release = this.releases.pop(); release; release = this.releases.pop()) {
      try {
        await release();
      } catch (error) {
        this.onFailure(error);
      }
    }
  }
}

/** Does work that opens things, and closes them all after it. `failure` begins the warning if one will not close. */
export async function withCleanUp<T>(
  logger: Logger,
  work: (resources: Resources) => Promise<T>,
  failure = "could not clean up",
): Promise<T> {
  const resources = new Resources((error) => logger.warn(`${failure}: ${messageOf(error)}`));
  try {
    return await work(resources);
  } finally {
    await resources.close();
  }
}
