// Compares the edition that stands with what each receiver has had of the period. No I/O.
import { randomUUID } from "node:crypto";
import { messageOf } from "../../../config/errors.ts";
import type { DeliveryRow, KnownRow } from "../../job-db/deliveries.ts";
import { type Attempt, warnOnce } from "../../job-kind/job-kind.ts";
import { hashJson } from "../../support/hash-json.ts";
import type { Destination } from "../destinations/destination.ts";
import { filesOf, type MarkedFile, type Marker } from "../marker.ts";
import type { Delivery } from "./deliver-option.ts";

/** One file for one address. */
export interface Item {
  delivery: Delivery;
  /** The row as it is to be saved. With a `problem`, the file cannot be sent. */
  row: DeliveryRow;
  /** The row before this attempt. */
  known: DeliveryRow | undefined;
}

/** Withdrawals come first, since a new file may take the place of a withdrawn one. */
export function planItems(
  deliveries: Delivery[],
  marker: Marker,
  rows: KnownRow[],
  attempt: Attempt,
): Item[] {
  const { job, period, run } = attempt;
  const byReceiver = new Map(rows.map((row) => [row.receiver, row]));
  const files = filesOf(marker);
  const items = new Map<string, Item>();

  const add = (
    delivery: Delivery,
    { key, file, rows, bytes, sha256 }: MarkedFile,
    is_withdrawal: boolean,
  ) => {
    const { name, type } = delivery.destination;
    const { addresses, problem } = route(delivery, { key, file }, attempt);
    if (problem && is_withdrawal)
      return warnOnce(
        attempt,
        `${JSON.stringify(key)} has lost its rows, and ${name} is not told: ${problem}`,
      );
    const message_id = randomUUID();
    for (const address of addresses) {
      const receiver = hashJson([name, key, type.overwrites ? address : address.toLowerCase()]);
      const place = problem ? null : placeOf(delivery.destination, address);
      const known = byReceiver.get(receiver);
      if (items.has(receiver) || (is_withdrawal && heldBy(known) === "nothing")) continue;
      const fresh: DeliveryRow = {
        table_name: job.tableName,
        job_type: period.jobType,
        period_start: period.startDate,
        period_end: period.endDate,
        destination: name,
        split_key: key === undefined ? null : storable(key),
        address,
        receiver,
        place,
        input_date: period.date,
        edition: marker.edition ?? 1,
        report: { file, rows, bytes, sha256 },
        is_complete: marker.complete ?? true,
        is_withdrawal,
        replaces: heldBy(known),
        message_id,
        arrived: "no",
        owed: "due",
        problem: problem ?? null,
        sent_at: known?.place === place ? known.sent_at : null,
        attempt_id: attempt.id,
      };
      let row = fresh;
      if (known && isSame(known, fresh)) {
        const isDisplaced = known.displaced_by !== null && known.displaced_by <= period.endDate;
        const goesAgain = !is_withdrawal && (isDisplaced || run.resends.includes(name));
        row = goesAgain ? again(known, fresh) : carryOn(known, fresh);
      }
      items.set(receiver, { delivery, known, row });
    }
  };

  for (const delivery of deliveries) {
    for (const file of vanished(delivery, files, rows)) add(delivery, file, true);
    for (const file of files) add(delivery, file, false);
  }
  refuseSharedPlaces([...items.values()]);
  const planned = [...items.values()].map(({ row }) => row);
  for (const known of rows) {
    const delivery = deliveries.find(({ destination }) => destination.name === known.destination);
    if (!delivery || items.has(known.receiver) || !isLeftOver(known, delivery, planned, period.date))
      continue;
    const removal = { is_withdrawal: true, arrived: "no", owed: "due", problem: null } as const;
    items.set(known.receiver, { delivery, known, row: { ...known, ...removal, attempt_id: attempt.id } });
  }
  return [...items.values()].sort((a, b) => Number(b.row.is_withdrawal) - Number(a.row.is_withdrawal));
}

/** Two destinations may name one server. Each user may see other files there. */
function placeOf({ type, url }: Destination, path: string): string | null {
  return type.overwrites
    ? hashJson([url.hostname.toLowerCase(), url.port || "22", url.username, path])
    : null;
}

/** Whether a path still holds a file of this period that no longer belongs there. */
function isLeftOver(
  known: KnownRow,
  { destination }: Delivery,
  planned: DeliveryRow[],
  date: string,
): boolean {
  const isRemoved = known.is_withdrawal && known.arrived === "yes";
  if (!known.place || !known.sent_at || known.displaced_by || isRemoved) return false;
  if (known.place !== placeOf(destination, known.address)) return false;
  const successors = planned.filter((row) => row.destination === known.destination && overlap(row, known));
  // It stays while what should replace it cannot be sent.
  if (successors.some(({ problem }) => problem)) return false;
  if (successors.length === 0 || known.input_date === date) return true;
  // Under another date, a look at a period under way is a report of its own, and the same bytes are not outdated.
  return known.is_complete && successors.every(({ report }) => report.sha256 !== known.report.sha256);
}

/** The same key's file, or a whole report and a part of it. */
const overlap = (a: DeliveryRow, b: DeliveryRow) =>
  a.split_key === b.split_key || a.split_key === null || b.split_key === null;

/** PostgreSQL cannot store a NUL. */
export const storable = (text: string) => text.replace(/\0|\p{Surrogate}/gu, "\uFFFD");

/** A file that has nowhere to go gets the empty address, so that `status` can show it. */
function route(delivery: Delivery, file: Pick<MarkedFile, "key" | "file">, { job, period }: Attempt) {
  const { destination, options, isSplit } = delivery;
  try {
    if (isSplit !== (file.key !== undefined))
      throw new Error(
        "options.split_by has changed since the period was published; run it again with --force",
      );
    return {
      addresses: destination.type.addressesOf(
        { ...file, table: job.tableName, period },
        options,
        destination,
      ),
    };
  } catch (error) {
    return { addresses: [""], problem: messageOf(error) };
  }
}

/** The files of keys that a mailbox or a hook was meant to get, and that this edition lacks. */
function vanished(
  { destination, isSplit }: Delivery,
  files: MarkedFile[],
  rows: DeliveryRow[],
): MarkedFile[] {
  if (!isSplit || destination.type.overwrites || files.some(({ key }) => key === undefined)) return [];
  const keys = new Set(files.map(({ key = "" }) => storable(key)));
  return rows.flatMap((row) => {
    const { split_key: key } = row;
    const isGone = row.destination === destination.name && key !== null && !keys.has(key);
    return isGone && heldBy(row) !== "nothing" ? { ...row.report, key } : [];
  });
}

/** What a receiver has, or may have. */
function heldBy(row: DeliveryRow | undefined): DeliveryRow["replaces"] {
  if (!row || row.arrived === "no") return row?.replaces ?? "nothing";
  return row.is_complete ? "complete" : "incomplete";
}

/** A rerun may write an edition's rows in another order, and a new edition may leave a key's file as it was. */
function isSame(known: DeliveryRow, fresh: DeliveryRow): boolean {
  if (known.is_withdrawal || fresh.is_withdrawal) return known.is_withdrawal === fresh.is_withdrawal;
  const isSameDate = known.input_date === fresh.input_date;
  // Each day's look at a period that is under way is a report of its own.
  if (known.is_complete !== fresh.is_complete || !(isSameDate || fresh.is_complete)) return false;
  if (known.report.sha256 === fresh.report.sha256) return true;
  return isSameDate && known.edition === fresh.edition && known.report.rows === fresh.report.rows;
}

/** A file that has arrived stays where it went, even if the destination now names another server. */
function carryOn(known: DeliveryRow, fresh: DeliveryRow): DeliveryRow {
  const { replaces, message_id, arrived, place, sent_at } = known;
  return {
    ...fresh,
    replaces,
    message_id,
    arrived,
    ...(arrived === "yes" && { owed: null, place, sent_at }),
  };
}

/** A new id, since a receiver may drop a repeat. Whoever had the file may still have it. */
function again({ replaces, arrived }: DeliveryRow, fresh: DeliveryRow): DeliveryRow {
  return { ...fresh, replaces, arrived: arrived === "no" ? "no" : "maybe" };
}

/** Where two keys' files would land on one path, neither is sent. Some servers ignore case. */
function refuseSharedPlaces(items: Item[]): void {
  const owners = new Map<string, DeliveryRow>();
  for (const { delivery, row } of items) {
    if (!delivery.destination.type.overwrites || row.is_withdrawal || row.problem) continue;
    const place = `${row.destination} ${row.address.normalize().toLowerCase()}`;
    const first = owners.get(place) ?? row;
    owners.set(place, first);
    if (first.split_key === row.split_key) continue;
    const keys = [first, row].map(({ split_key }) => JSON.stringify(split_key)).join(" and ");
    for (const each of [first, row].filter(({ owed }) => owed))
      each.problem = `the files of ${keys} would share this path; give each its own in "path"`;
  }
}
