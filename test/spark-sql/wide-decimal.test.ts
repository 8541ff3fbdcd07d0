import { expect, test } from "vitest";
import { readDecimal, viaNarrowDecimal } from "../../jobs/spark-sql/wide-decimal.ts";
import { plainDuckdb } from "../support/plain-duckdb.ts";

test.each([
  [38, 10],
  [38, 1],
  [19, 15],
  [20, 4],
  [38, 18],
])("the short way prints and rounds a DECIMAL(%i,%i) as the long way does", async (precision, scale) => {
  // On either side of each power of ten, with fractions that round up, down and by half.
  const wholes = Array.from({ length: precision - scale }, (_, power) => 10n ** BigInt(power));
  const fractions = ["0", "9".repeat(scale), "5".padStart(scale, "0"), "4".padStart(scale, "9")];
  const texts = wholes
    .flatMap((whole) => [whole - 1n, whole])
    .flatMap((whole) => fractions.flatMap((fraction) => [`${whole}.${fraction}`, `-${whole}.${fraction}`]));
  const values = `(SELECT unnest([NULL, '${texts.join("', '")}'])::DECIMAL(${precision},${scale}) AS x)`;
  for (const write of [(x) => `${x}::TEXT`, (x) => `round(${x}, ${scale - 1})::TEXT`]) {
    const short = await plainDuckdb(
      `SELECT ${viaNarrowDecimal("x", { precision, scale }, write)} FROM ${values}`,
    );
    expect(short).toEqual(await plainDuckdb(`SELECT ${write("x")} FROM ${values}`));
  }
});

test.each([
  [38, 10],
  [38, 0],
  [38, 38],
  [19, 2],
])("text is read as a DECIMAL(%i,%i) as DuckDB's own cast reads it", async (precision, scale) => {
  const [wholes, fraction] = ["9".repeat(precision - scale), "9".repeat(scale)];
  const sizes = `0 5. .5 007.004 1.00499 0.00000000005 inf nan ${"9".repeat(45)} ${"0".repeat(45)}1
    0${wholes}.${fraction}4 0${wholes}.${fraction}5 1${wholes}`.split(/\s+/);
  const texts = sizes.flatMap((size) => [size, `-${size}`, `+${size}`]);
  const values = `(SELECT unnest([NULL, '${texts.join("', '")}']) AS x)`;
  const read = (sql) => plainDuckdb(`SELECT x, (${sql})::TEXT AS number FROM ${values}`);
  expect(await read(readDecimal("x", { precision, scale }))).toEqual(
    await read(`TRY_CAST(x AS DECIMAL(${precision},${scale}))`),
  );
});
