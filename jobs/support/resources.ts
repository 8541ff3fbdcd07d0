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

export async function withResources<T>(
  onFailure: (error: unknown) => void,
  work: (resources: Resources) => Promise<T>,
): Promise<T> {
  const resources = new Resources(onFailure);
  try {
    return await work(resources);
  } finally {
    await resources.close();
  }
}
