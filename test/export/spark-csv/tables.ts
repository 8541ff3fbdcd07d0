import fc from "fast-check";

/** Values are text, which both engines cast to the column's type. */
export interface Table {
  name: string;
  /** A name, the DuckDB type, and the Spark type where it is spelled differently. */
  columns: [string, string, string?][];
  rows: (string | null)[][];
  format?: object;
}

const texts = (...names) => names.map((name) => [name, "VARCHAR", "STRING"]);

const TEXT_ROWS = [
  ["a", "", "b"],
  ["  x  ", "\ty\t", "   "],
  ["a,b", "c|d"],
  ['say "hi"', "x"],
  ['"', "x"],
  ["back\\slash", "x"],
  ["back\\slash,q", "x"],
  ['a\\"b', "x"],
  ["end,\\", "x"],
  ["l1\nl2", "x"],
  ["l1\rl2", "x"],
  ["l1\r\nl2", "x"],
  ["trail\n", "x"],
  ["\nlead", "x"],
  [" a,b ", "x"],
  ["#c", "#d"],
  ["x", "#d"],
  [" #c", "x"],
  [""],
  ["  "],
  ["", ""],
  ["\u00A0n\u00A0", "x"],
  ["a\tb", "it's"],
  ["x\u0001", "\u0001y"],
];

const TYPED = {
  BOOLEAN: ["true", "false"],
  TINYINT: ["-128", "0"],
  INTEGER: ["2147483647", "-1"],
  BIGINT: ["9007199254740993", "-9223372036854775808"],
  DOUBLE: [
    "100",
    "1e7",
    "9999999.999",
    "0.001",
    "1e-4",
    "-0.0",
    "0",
    "NaN",
    "Infinity",
    "-Infinity",
    "1.7976931348623157e308",
    "4.9e-324",
    "123456789012.5",
  ],
  FLOAT: ["0.1", "1e7", "16777216", "-1.5e-5", "3.4028235e38"],
  "DECIMAL(18,2)": ["0", "-0.5", "1234567890123456.78"],
  "DECIMAL(38,0)": ["0", "9".repeat(38)],
  "DECIMAL(2,2)": ["0", "0.5", "-0.07"],
  "DECIMAL(7,6)": ["0", "0.000001"],
  "DECIMAL(7,7)": ["0", "0.0000001", "-0.000001", "0.5"],
  "DECIMAL(38,10)": ["0", "0.0000000001", "-0.00000012", "0.000001", "0.0000009999", "12.5", "9".repeat(28)],
  "DECIMAL(38,38)": ["0", "0.000000" + "9".repeat(32), "-0.9"],
  DATE: [
    "2025-01-15",
    "0001-01-01",
    "0999-12-31",
    "1582-10-10",
    "9999-12-31",
    "10000-01-01",
    "0000-02-29",
    "-0044-03-15",
  ],
  TIMESTAMP: [
    "2025-01-15 03:04:05.123",
    "2025-01-15 00:00:00",
    "1969-12-31 23:59:59.999999",
    "0001-01-01 00:00:00",
    "1500-06-01 12:00:00.5",
    "9999-12-31 23:59:59.9999",
    "12345-01-01 00:00:00",
  ],
};

function typed(name, format = {}): Table {
  const columns = [...Object.keys(TYPED).map((type) => [type, type]), ["zoned", "TIMESTAMPTZ", "TIMESTAMP"]];
  const values = [...Object.values(TYPED), TYPED.TIMESTAMP];
  const rows = Array.from({ length: 14 }, (_, row) => values.map((column) => column[row] ?? null));
  return { name, columns, rows, format };
}

const awkwardText = fc.option(
  fc.string({ unit: fc.constantFrom(..."aaab  \t\n\r\0\x01\"\\#,|;'!ạ😀\xa0\x7f"), maxLength: 6 }),
  { freq: 12 },
);
const instant = fc.date({ min: new Date("1900-01-01"), max: new Date("2100-01-01"), noInvalidDate: true });
const RANDOM_VALUES = {
  DOUBLE: fc
    .oneof(
      fc.double({ min: -1e20, max: 1e20 }),
      fc.double({ min: 1e7, max: 1e15 }),
      fc.tuple(fc.integer(), fc.nat(7)).map(([n, zeros]) => n * 10 ** zeros),
      fc
        .tuple(fc.integer({ min: -9, max: 9 }), fc.nat(15), fc.constantFrom(1, 1 - 2 ** -53))
        .map(([n, zeros, near]) => n * 10 ** zeros * near),
      fc.nat(52).map((power) => 2 ** power),
      fc.integer().map((cents) => cents / 100),
    )
    .map(String),
  FLOAT: fc.integer().map((n) => String(Math.fround(n / 1000))),
  BIGINT: fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n).map(String),
  "DECIMAL(24,12)": fc
    .tuple(fc.integer({ min: -9999, max: 9999 }), fc.nat(12))
    .map(([n, places]) => (n / 10 ** places).toFixed(12)),
  DATE: instant.map((date) => date.toISOString().slice(0, 10)),
  TIMESTAMP: instant.map((date) => date.toISOString().replace("T", " ").replace("Z", "789")),
};

export function randomTables(seed: number, rows: number): Table[] {
  const sample = (...values) =>
    fc.sample(fc.tuple(...values), { seed: seed++, numRuns: rows, unbiased: true });
  const formats = [
    { delimiter: "," },
    { delimiter: "\t", lineEnd: "\r\n" },
    { delimiter: "#", nullText: "\\N" },
    { nullText: "#N/A" },
  ];
  return [
    ...formats.map((format) => ({
      name: `random text with ${JSON.stringify(format)}`,
      columns: texts("a", "b"),
      rows: sample(awkwardText, awkwardText),
      format,
    })),
    {
      name: "a single random column",
      columns: texts("a"),
      rows: sample(awkwardText),
      format: { header: true },
    },
    {
      name: "random typed values",
      columns: Object.keys(RANDOM_VALUES).map((type) => [type, type]),
      rows: sample(...Object.values(RANDOM_VALUES)),
    },
  ];
}

export const tables: Table[] = [
  ...[1, 2, 3].map((width) => ({
    name: `text in ${width} columns`,
    columns: texts(..."abc".slice(0, width)),
    rows: TEXT_ROWS.filter((row) => row.length === width),
    format: { delimiter: "," },
  })),
  typed("every type"),
  ...[".", "-", ":"].map((delimiter) =>
    typed(`every type with ${delimiter} as the delimiter`, { delimiter, nullText: "NULL" }),
  ),
  {
    name: "awkward headings",
    columns: texts("#a", " b ", "c|d", 'e"\\', "số\nxe", "#f"),
    rows: [[..."123456"]],
    format: { header: true },
  },
  {
    name: "headings that trim to the same or to nothing",
    columns: texts("a", "A ", " "),
    rows: [["1", null, "3|"]],
    format: { header: true, lineEnd: "\r\n" },
  },
  {
    name: "headings in single quotes",
    columns: texts("'a '", " 'b'", "''", "c\nd"),
    rows: [],
    format: { header: true, lineEnd: "\r\n" },
  },
  {
    name: "headings that are written alike",
    columns: texts("a", "'a'"),
    rows: [["1", null]],
    format: { header: true },
  },
  { name: "a blank single heading", columns: texts(" "), rows: [["1"]], format: { header: true } },
  { name: "no rows", columns: texts("a", "b"), rows: [], format: { header: true } },
  { name: "a single number", columns: [["n", "INTEGER"]], rows: [["2"], [null], ["1"]] },
  {
    name: "a padded null text",
    columns: texts("a", "b"),
    rows: [
      [null, ""],
      [" ", null],
    ],
    format: { nullText: " - " },
  },
  {
    name: "patterns for dates",
    columns: [
      ["d", "DATE"],
      ["t", "TIMESTAMP"],
      ["z", "TIMESTAMPTZ", "TIMESTAMP"],
    ],
    rows: [
      ["2025-01-05", "2025-01-05 17:04:05.9", "2025-01-05 17:04:05"],
      [null, null, null],
    ],
    format: { delimiter: ",", dateFormat: "%d/%m/%Y", timestampFormat: "%d/%m/%Y, %H:%M:%S" },
  },
  ...randomTables(1, 150),
];

export const formatOf = (table: Table) => ({
  preset: "spark",
  delimiter: "|",
  header: false,
  nullText: "",
  lineEnd: "\n",
  ...table.format,
});
