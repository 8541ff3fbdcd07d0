import { execFileSync } from "node:child_process";
import { type Command, measure } from "./measure.ts";

export interface Contestant extends Command {
  name: string;
  /** A checksum of the rows that it published, whatever their order. */
  rows?: () => Promise<string>;
  /** The same of its lines' exact text, where `rows` is lenient. */
  lines?: () => Promise<string>;
  /** Removes what it published, so that each round starts alike. */
  clear?: () => unknown;
}

/**
 * Runs the contestants in turn, round after round, checks that their rows agree, and prints each one's median time
 * as a ratio to the first one's. Returns the medians by name.
 */
export async function race(title: string, contestants: Contestant[], rounds: number) {
  const runs = contestants.map(() => []);
  const [checksums, exact] = [{}, {}];
  for (let round = 0; round < Number(process.env.ROUNDS ?? rounds); round++) {
    for (const [index, contestant] of contestants.entries()) {
      execFileSync("sync"); // One contestant must not pay for another's unwritten pages.
      runs[index].push(await measure(contestant));
      if (round === 0 && contestant.rows) checksums[contestant.name] = await contestant.rows();
      if (round === 0 && contestant.lines) exact[contestant.name] = await contestant.lines();
      await contestant.clear?.();
    }
  }
  const isCounted = Object.values(checksums).every((checksum) => /^[1-9]\d* \d+$/.test(String(checksum)));
  if (!isCounted || [checksums, exact].some((each) => new Set(Object.values(each)).size > 1))
    throw new Error(`${title}: the rows differ: ${JSON.stringify([checksums, exact])}`);

  const results = runs.map((each) => {
    const times = each.map(({ seconds }) => seconds).sort((a, b) => a - b);
    const median = (times[(times.length - 1) >> 1] + times[times.length >> 1]) / 2;
    return {
      median,
      spread: `${times[0].toFixed(2)}-${times.at(-1).toFixed(2)}`,
      peak: Math.max(...each.map(({ mebibytes }) => mebibytes)),
    };
  });
  const agreed =
    Object.values(checksums).map((checksum) => `, ${String(checksum).split(" ")[0]} rows each`)[0] ?? "";
  console.log(`\n${title} (${runs[0].length} round(s)${agreed})`);
  console.table(
    Object.fromEntries(
      results.map(({ median, spread, peak }, index) => [
        contestants[index].name,
        {
          "median s": +median.toFixed(2),
          "spread s": spread,
          ratio: +(median / results[0].median).toFixed(2),
          "peak MiB": Math.round(peak),
        },
      ]),
    ),
  );
  return Object.fromEntries(contestants.map(({ name }, index) => [name, results[index].median]));
}
