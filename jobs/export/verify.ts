import { dateOfFolder, type IsoDate, todayIn } from "../calendar/dates.ts";
import type { Job } from "../job-db/jobs.ts";
import { waitForLock } from "../job-db/locks.ts";
import { loggedChecksums } from "../job-db/log-history.ts";
import type { RunContext } from "../job-kind/job-kind.ts";
import { digestOf } from "../object-store/growing-file.ts";
import { fewAtOnce } from "../support/few-at-once.ts";
import { exportOptions } from "./export-options.ts";
import { checksumOf, emptyMarkerOf, type MarkedFile, parseMarker, readMarkerText } from "./marker.ts";
import { lockName, MARKER, type Place, placesOf } from "./output-path.ts";
import { listFolder } from "./own-files.ts";
import { cutoffOf, daysKept } from "./prune.ts";

export interface VerifiedDate {
  table: string;
  date: IsoDate;
  problems: string[];
}

/** What one date folder holds, in the store or the mirror. */
interface FolderContents {
  sha256?: string;
  /** Whether the marker is Daybook's, and so should have a log row. */
  isOurs: boolean;
  problems: string[];
}

/** Reads every file of a table, in the store and the mirror, and compares them with their markers and the log. */
export async function verifyTable(
  job: Job,
  isWanted: (date: IsoDate) => boolean,
  run: RunContext,
): Promise<VerifiedDate[]> {
  const { database, settings } = run;
  const table = job.tableName;
  const logged = await loggedChecksums(database, table);
  const today = todayIn(settings.zone, run.now);
  const options = exportOptions(job.options, settings);
  const latest = [...logged.keys()].sort().at(-1) ?? today;
  const places = await Promise.all(
    placesOf(run).map(async (place) => ({
      ...place,
      folders: await place.store.listFolders(`${place.prefix}${table}/`),
      prunedUpTo: cutoffOf(latest, today, daysKept(place, options, settings)) ?? "",
    })),
  );
  const present = places.flatMap(({ folders }) => folders.flatMap((name) => dateOfFolder(name) ?? []));
  const expected = [...logged.keys()].filter((date) => places.some(({ prunedUpTo }) => date > prunedUpTo));

  const verdicts: VerifiedDate[] = [];
  for (const date of [...new Set([...present, ...expected])].filter(isWanted).sort()) {
    // Take the lock: a folder that is being published has no marker, and would be reported as broken.
    const lock = await waitForLock(database, lockName(table, date), {
      waitMs: settings.lockWaitMs,
      signal: run.signal,
    });
    const problems: string[] = [];
    const checksums = new Set<string>();
    try {
      for (const place of places) {
        const names = place.folders.filter((name) => dateOfFolder(name) === date);
        let isThere = false;
        for (const name of names) {
          const contents = await inspect(
            place,
            { table, extension: options.extension },
            name,
            logged.has(date),
          );
          if (!contents) continue;
          isThere = true;
          const found = [...contents.problems, ...disagreementWithLog(contents, logged.get(date))];
          problems.push(...found.map((problem) => `${place.name}: ${problem}`));
          if (contents.sha256) checksums.add(contents.sha256);
        }
        if (!isThere && logged.has(date) && date > place.prunedUpTo) problems.push(`${place.name}: missing`);
      }
    } finally {
      await lock.close();
    }
    if (checksums.size > 1) problems.push("the store and the mirror differ");
    verdicts.push({ table, date, problems });
    run.signal.throwIfAborted();
  }
  return verdicts;
}

/** `undefined` for a folder that holds only people's own files. */
async function inspect(
  place: Place,
  job: { table: string; extension: string },
  name: string,
  isLogged: boolean,
): Promise<FolderContents | undefined> {
  const folder = `${job.table}/${name}/`;
  const text = await readMarkerText(place, folder);
  const marker = parseMarker(text);
  const { all, own: files, emptyMarkers, markersWithText } = await listFolder(place, folder, job, text);
  if (text === undefined && files.length + emptyMarkers.length === 0) return undefined;
  // An earlier runner's folder may have only its own marker.
  const isMarked = text !== undefined || (emptyMarkers.length + markersWithText.length > 0 && !isLogged);
  const promised = emptyMarkerOf(place, text);
  const lacking = promised && !all.includes(promised) ? [`no ${promised}`] : [];
  const checksum = async (file: string) =>
    (await digestOf(place.store.read(place.prefix + folder + file))).sha256;
  if (marker.files) {
    const contents = await inspectSplit(marker.files, files, checksum);
    return { ...contents, problems: [...lacking, ...contents.problems] };
  }
  const file = files.find((each) => each === marker.file) ?? files[0];
  const sha256 = file && (await checksum(file));
  const problems = [
    !isMarked && `no ${MARKER}`,
    ...lacking,
    files.length !== 1 && `${files.length} files instead of one`,
    sha256 && marker.sha256 && sha256 !== marker.sha256 && `the file does not match its ${MARKER}`,
  ];
  const isOurs = marker.sha256 !== undefined;
  return { sha256, isOurs, problems: problems.filter((each): each is string => !!each) };
}

async function inspectSplit(
  marked: MarkedFile[],
  present: string[],
  checksum: (file: string) => Promise<string>,
): Promise<FolderContents> {
  const found = await fewAtOnce(marked, async ({ file, sha256: expected }) => {
    if (!present.includes(file)) return { file, sha256: "", problem: `${file} is missing` };
    const sha256 = await checksum(file);
    return { file, sha256, problem: sha256 === expected ? [] : `${file} does not match its ${MARKER}` };
  });
  const strays = present.filter((name) => !marked.some(({ file }) => file === name));
  const problems = [
    ...found.flatMap(({ problem }) => problem),
    ...strays.map((name) => `${name} is not in its ${MARKER}`),
  ];
  const shown = problems.length > 6 ? [...problems.slice(0, 5), `and ${problems.length - 5} more`] : problems;
  return { sha256: checksumOf(found), isOurs: true, problems: shown };
}

function disagreementWithLog({ sha256, isOurs }: FolderContents, logged: string | undefined): string[] {
  if (logged === undefined) return isOurs ? ["the log has no success for it"] : [];
  return sha256 && sha256 !== logged ? ["the file does not match the log"] : [];
}
