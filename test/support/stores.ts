import { inject, onTestFinished } from "vitest";
import { openStore } from "../../jobs/object-store/open-store.ts";
import { loadSettings } from "../../jobs/project/open-project.ts";
import { temporaryFolder } from "./project.ts";
import { createBucket } from "./s3.ts";

/** The store that these settings name, closed after the test. Without any, it is a new folder. */
export async function storeWith(env = {}) {
  const store = await openStore(
    loadSettings({ DAYBOOK_HOME: temporaryFolder(), UPLOAD_PART_MB: "5", ...env }),
  );
  onTestFinished(() => store.close());
  return store;
}

export async function bucketStore(server = inject("s3")) {
  return storeWith((await createBucket(server)).env);
}
