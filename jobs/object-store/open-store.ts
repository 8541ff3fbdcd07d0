import type { Settings } from "../../config/settings.ts";
import { FolderStore } from "./folder-store.ts";
import type { ObjectStore } from "./object-store.ts";

export async function openStore(settings: Settings): Promise<ObjectStore> {
  const { store } = settings;
  if (store.type === "folder")
    return new FolderStore({ root: store.path, setting: "DAYBOOK_HOME", mayLink: true });
  const { S3Store } = await import("./s3-store.ts");
  return new S3Store(store, settings);
}

export function openMirror({ mirrorRoot, mirrorFileMode, store }: Settings): ObjectStore {
  return new FolderStore({
    root: mirrorRoot,
    setting: "ETL_DATA_EXPORT_PATH",
    mayLink: store.type === "s3",
    fileMode: mirrorFileMode,
  });
}
