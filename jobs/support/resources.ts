import { messageOf } from "../../config/errors.ts";
import type { Logger } from "../../config/logger.ts";

type Release = () => unknown;

/** What has been opened and must be closed again. */
export class Resources {
  private readonly releases: Release[] = [];

  /** An error from closing is a warning that begins with `failure`. It neither stops other releases nor replaces the result. */
  constructor(
    private readonly logger: Logger,
    private readonly failure = "could not clean up",
  ) {}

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
        this.logger.warn(`${this.failure}: ${messageOf(error)}`);
      }
    }
  }
}

/** Does work that opens things, and closes them all after it. */
export async function withCleanUp<T>(
  logger: Logger,
  work: (resources: Resources) => Promise<T>,
  failure?: string,
): Promise<T> {
  const resources = new Resources(logger, failure);
  try {
    return await work(resources);
  } finally {
    await resources.close();
  }
}
