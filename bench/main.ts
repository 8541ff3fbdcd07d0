// npm run bench [workload…]. Each workload prints ratios between processes that ran in turn on this machine.
import { cpus, totalmem } from "node:os";
import { openArena } from "./arena.ts";
import { csvIngest } from "./workloads/csv-ingest.ts";
import { folder, huge, large, spill } from "./workloads/large.ts";
import { compat, lookBack, night } from "./workloads/night.ts";
import { rules } from "./workloads/rules.ts";
import { backfill, many, one } from "./workloads/small.ts";
import { toll, tollScale } from "./workloads/toll.ts";
import { translate } from "./workloads/translate.ts";
import { year } from "./workloads/year.ts";

const WORKLOADS = {
  toll,
  scale: tollScale,
  one,
  folder,
  night,
  compat,
  lookback: lookBack,
  year,
  large,
  many,
  backfill,
  translate,
  rules,
  csv: csvIngest,
  spill,
  huge,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(WORKLOADS);
const unknown = names.find((name) => !(name in WORKLOADS));
if (unknown)
  throw new Error(`there is no workload "${unknown}"; choose from ${Object.keys(WORKLOADS).join(", ")}`);

console.log(
  `${cpus().length} x ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GiB, Node ${process.version}`,
);
const arena = await openArena();
try {
  for (const name of names) await WORKLOADS[name](arena);
} finally {
  await arena.close();
}
