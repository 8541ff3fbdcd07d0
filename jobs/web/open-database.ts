import type { Logger } from "../../config/logger.ts";
import type { Settings } from "../../config/settings.ts";
import { openDatabase } from "../job-db/open-database.ts";
import type { Resources } from "../support/resources.ts";
import { openStagingFolder } from "../support/staging-folder.ts";
import { EmbeddedCopy, type Reading } from "./embedded-copy.ts";

/** Runs `work` with the job database. Calls are queued, one at a time. */
export type WithDatabase = <T>(work: (reading: Reading) => Promise<T>) => Promise<T>;

export async function openForReading(
  { id, settings, logger }: { id: string; settings: Settings; logger: Logger },
  resources: Resources,
): Promise<WithDatabase> {
  const { database: given, network } = settings;
  let read: () => Promise<Reading>;
  if (given.type === "postgres") {
    // Retry once, to replace a dropped idle connection. More retries would only delay the error page.
    const database = resources.add(
      await openDatabase({ ...settings, network: { ...network, retries: 1 } }, logger),
    );
    read = () => Promise.resolve({ database });
  } else {
    const scratch = resources.add(await openStagingFolder(settings.stagingDir, id));
    const open = (path: string) => openDatabase({ ...settings, database: { ...given, path } }, logger);
    const copy = resources.add(new EmbeddedCopy(given.path, scratch.path, open));
    read = () => copy.read();
  }

  // Read once now, so that a copy of the embedded database exists before a run can lock it.
  let last: Promise<unknown> = Promise.resolve(await read());
  resources.defer(() => last);
  return (work) => {
    const result = last.then(read).then(work);
    last = result.catch(() => {});
    return result;
  };
}
