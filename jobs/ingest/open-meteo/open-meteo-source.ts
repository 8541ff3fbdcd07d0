import type { Settings } from "../../../config/settings.ts";
import { addDays } from "../../calendar/dates.ts";
import { describeRange, joinRanges } from "../../calendar/time-range.ts";
import type { Attempt, Outcome } from "../../job-kind/job-kind.ts";
import { type LoadFlags, loadFlagsOf } from "../../job-kind/load-flags.ts";
import { LakeTable } from "../../table-writer/lake-table.ts";
import { addWritten, describeWritten, NOTHING_WRITTEN } from "../../table-writer/write-request.ts";
import type { Slice } from "../../table-writer/slices.ts";
import { chooseLocations, readLocations } from "../locations.ts";
import { chooseStrategy, type IngestSource, outcomeOf, type Row, withLineage } from "../source.ts";
import { writeRows } from "../staged-rows.ts";
import { endpointOf, hasReadings } from "./api.ts";
import { OpenMeteo } from "./client.ts";
import type { Dataset } from "./datasets.ts";
import { type HourlyJob, readJob } from "./hourly-job.ts";
import { cutChunks, type LocationRange, planRanges } from "./plan-ranges.ts";

export function openMeteoSource(dataset: Dataset, options: unknown): IngestSource {
  const job = readJob(dataset, options);
  return {
    fields: job.fields,
    request: job.request,
    check: ({ run }) => readCheckedLocations(job, run.settings),
    ingest: (attempt) => ingestHours(job, attempt),
  };
}

/** Checks the service's address too, so that a wrong one is reported before any work is done. */
async function readCheckedLocations(job: HourlyJob, settings: Settings) {
  endpointOf(job.dataset, settings.openMeteo);
  return readLocations(job.locationsFile, settings.home);
}

async function ingestHours(job: HourlyJob, attempt: Attempt): Promise<Outcome> {
  const { run, notes } = attempt;
  const flags = loadFlagsOf(attempt);
  const ids = locationIdsOf(flags);
  const strategy = chooseStrategy(job.request.strategy, flags, ids.length > 0);
  const locations = chooseLocations(await readCheckedLocations(job, run.settings), ids, job.locationsFile);
  const table = await LakeTable.open(attempt);
  const ranges = await planRanges(locations, { job, flags, table, attempt });
  const chunks = cutChunks(ranges, flags.chunkDays ?? job.chunkDays);

  const service = new OpenMeteo(run);
  async function* fetchAll(commit: LocationRange[]) {
    for (const range of commit)
      yield withLineage(await fetchRows(range, job, service, flags), job.source, run);
  }

  // A rebuild is a single commit, or readers would see a partly filled table.
  const commits = strategy === "rebuild" ? [chunks.flat()] : chunks;
  let total = NOTHING_WRITTEN;
  for (const [index, commit] of commits.entries()) {
    const slices = strategy === "rebuild" ? undefined : slicesOf(commit);
    const request = { ...job.request, strategy, slices, force: flags.force };
    const written = await writeRows(fetchAll(commit), { table, fields: job.fields, request }, run);
    total = addWritten(total, written);
    if (commits.length > 1)
      run.logger.info(
        `${table.name.id}: chunk ${index + 1} of ${commits.length}, ${spanOf(commit)}: ${written.rows} row(s) (${describeWritten(written)})`,
      );
  }

  const { requests, cached } = service.tally;
  const counts = { locations: locations.length, chunks: chunks.length, requests, cached };
  Object.assign(notes.details, { strategy, ...counts });
  const facts = [strategy, spanOf(chunks.flat()), `${requests} request(s), ${cached} from the cache`];
  return outcomeOf(total, facts, table, attempt);
}

/** Drops hours with no readings, which would move the watermark past days the service has yet to fill. */
async function fetchRows(
  { location, start, end }: LocationRange,
  job: HourlyJob,
  service: OpenMeteo,
  flags: LoadFlags,
) {
  const { dataset, variables } = job;
  const [firstDay, endDay] = [start.slice(0, 10), end.slice(0, 10)];
  const lastDay = end.endsWith(" 00:00:00") ? addDays(endDay, -1) : endDay;
  const query = { dataset, location, variables, firstDay, lastDay };
  const hours = await service.hours(query, { fresh: flags.force });
  const reading = (value: number | null) =>
    value === null || (dataset.dropsNegatives && value < 0) ? null : String(value);
  return hours
    .filter((hour) => hour.ts >= start && hour.ts < end && hasReadings(hour))
    .map(({ ts, values }): Row => [location.id, ts, ...values.map(reading)]);
}

/** Groups the locations that share a range into one slice. */
function slicesOf(chunk: LocationRange[]): Slice[] {
  const ranges = new Map(chunk.map(({ start, end }) => [start, end]));
  return [...ranges].map(([start, end]) => {
    const ids = chunk.filter((range) => range.start === start).map(({ location }) => location.id);
    return { start, end, only: { location_id: ids } };
  });
}

function locationIdsOf({ locationIds = [], only = {} }: LoadFlags): string[] {
  const { location_id: keys = [], ...others } = only;
  const [other] = Object.keys(others);
  if (other) throw new Error(`--key ${other} cannot narrow this ingest; give --location-id`);
  return [...locationIds, ...keys.map(String)];
}

function spanOf(ranges: LocationRange[]): string {
  const [span] = joinRanges(ranges, 1);
  return span ? describeRange(span) : "the range holds no past hour";
}
