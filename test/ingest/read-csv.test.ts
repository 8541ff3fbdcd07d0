import { afterAll, describe, expect, test } from "vitest";
import { csvOptions } from "../../jobs/ingest/csv/csv-options.ts";
import { standardSpellings } from "../../jobs/ingest/csv/standard-spellings.ts";
import { openCsvReader } from "./csv-reader.ts";

const reader = await openCsvReader();
afterAll(() => reader.close());

const COLUMNS = { site_code: "text", at: "timestamp", value: "number" };
const CLEAN = "site_code,at,value\nĐà-007,2025-01-15 17:30:00,1234.5\nB,2025-01-02 00:00:00,\n";
const ROWS = [
  ["Đà-007", "2025-01-15 17:30:00", "1234.5"],
  ["B", "2025-01-02 00:00:00", null],
];

function read(content, options = {}, types: object = COLUMNS) {
  const columns = Object.entries(types).map(([name, type]) => ({ name, type }));
  return reader.read(
    content,
    csvOptions({ source: "csv", path: ".", keys: columns[0].name, columns, ...options }),
  );
}

/** Reads a file of one column besides its key. */
async function column(type, texts, options?) {
  const rows = await read(`k;v\n${texts.map((text) => `x;${text}\n`).join("")}`, options, {
    k: "text",
    v: type,
  });
  return rows.map(([, value]) => value);
}

describe("a file", () => {
  test.each([
    ["nothing odd", CLEAN],
    ["a byte-order mark and CRLF", `\uFEFF${CLEAN.replaceAll("\n", "\r\n")}`],
    ["UTF-16 and tabs", Buffer.from(`\uFEFF${CLEAN.replaceAll(",", "\t")}`, "utf16le")],
    ["semicolons and decimal commas", CLEAN.replaceAll(",", ";").replace("1234.5", "1.234,5")],
    ["a sep= line", `sep=~\n${CLEAN.replaceAll(",", "~")}`],
    ["a title", `Meter "A; January,,\n\n${CLEAN}`],
    ["empty rows", `${CLEAN.replace("\nB", "\n,,\n\n \nB")},,\n`],
    ["padded rows", CLEAN.replaceAll("\n", ",,\n")],
    ["its header repeated", CLEAN.replace("\nB", "\n\uFEFFsite_code,at,value\nB")],
    ["decomposed accents and stray spaces", CLEAN.normalize("NFD").replaceAll(",", " , ")],
    [
      "other headers in another order",
      'Value,note,AT,Site Code\n"1,234.5","a,\nb",15/01/2025 17:30,Đà-007\n,,02/01/2025,B',
    ],
  ])("with %s gives the same rows", async (_, content) => {
    expect(await read(content)).toEqual(ROWS);
  });

  test("with a totals row is refused for a required column's empty cell", async () => {
    const columns = [
      { name: "code", type: "text" },
      { name: "name", type: "text", header: "Tên", required: true },
    ];
    await expect(read("code,TÊN\nA,x\nTotal,\n", { columns, keys: "code" })).rejects.toThrow(
      "a.csv:3: Tên has no value",
    );
  });

  test("is refused for a text that its column does not allow", async () => {
    const columns = [{ name: "site_code", type: "text", one_of: ["Đà-007", "b"] }];
    await expect(read(CLEAN, { columns })).rejects.toThrow('a.csv:3: site_code "B" is not one of Đà-007, b');
  });

  test("in a legacy code page is read once that is named", async () => {
    const bytes = Buffer.from(CLEAN.replace("Đà", "\xD0a\xCC"), "latin1");
    await expect(read(bytes)).rejects.toThrow(/a\.csv:2: not valid UTF-8.*options\.encoding/);
    expect(await read(bytes, { encoding: "windows-1258" })).toEqual(ROWS);
    expect(await read(CLEAN, { encoding: "windows-1258" })).toEqual(ROWS);
    expect(await read(Buffer.from("k\n\x80", "latin1"), { encoding: "windows-1252" }, { k: "text" })).toEqual(
      [["€"]],
    );
  });

  test.each([
    ["", "a.csv:1: the file is empty"],
    ["PK\x03\x04", "a.csv is a workbook"],
    [CLEAN.replace(/.*\n/, ""), "a.csv:1: there is no header"],
    [
      `Title\n${CLEAN.replace("value", "valeu")}`,
      "a.csv:2: the header lacks value; it has site_code, at, valeu",
    ],
    [CLEAN.replace("value", "value,Value"), "a.csv:1: two columns are named value"],
    [CLEAN.replace("1234.5", "1234,5"), "a.csv:2: this row has 4 value(s)"],
    [`${CLEAN}C,2025-01-1`, "a.csv:4: this row has 2 value(s)"],
    [`${CLEAN}\n"C,2025-01-15 00:00,1\nD,,\n`, "a.csv:5: a quote is never closed"],
    [`Title\n\n${CLEAN}"x\ny",2025-01-15 00:00,1\n,,1234.5\n`, "a.csv:8: site_code has no value"],
  ])("is refused with its line and cause (%#)", async (content, message) => {
    await expect(read(content)).rejects.toThrow(message);
  });
});

describe("a file of many pieces", () => {
  const rows = Array.from(
    { length: 20_000 },
    (_, at) => `Đà-${at},01/02/2025 17:30,"1,${(at % 900) + 100}"\r\n`,
  ).join("");
  const start = `site_code,at,value\r\n"two\r\nlines",2025-01-15 0:00,1\r\n\r\n${rows}`;

  test.each(["utf8", "utf16le"] as const)(
    "in %s takes its conventions from its last row",
    async (encoding) => {
      const all = await read(Buffer.from(`${start}Z,01/13/2025 0:00,0.5`, encoding));
      expect([all.length, all[0][0], all[20_000]]).toEqual([
        20_002,
        "two\nlines",
        ["Đà-19999", "2025-01-02 17:30:00", "1299.0"],
      ]);
    },
  );

  test.each([
    ["Z,2025-01-15 0:00,x", 'a.csv:20005: value "x" is not a number'],
    ["Z,2025-03-30 2:30,1", 'a.csv:20005: at "2025-03-30 2:30" does not occur'],
    ['Z",2025-01-15 0:00,1', "a.csv:20005: a quote is in mid-value"],
    ["Z\0", "a.csv:20005: holds a NUL character"],
  ])("is refused with the line of %j", async (last, message) => {
    const options = { decimal: ".", date_order: "dmy", time_zone: "Europe/Berlin" };
    await expect(read(start + last, options)).rejects.toThrow(message);
  });

  test("may have a value of several megabytes", async () => {
    const long = "é".repeat(1_500_000);
    expect(await column("text", [long, "b"])).toEqual([long, "b"]);
  });
});

describe("a file that a program wrote", () => {
  const lines = Array.from({ length: 10_000 }, (_, at) => `A${at},2025-01-15 17:30:00,${at}.5\n`);
  const start = `site_code,at,value\n${lines.join("")}`;

  test("may go on in other spellings", async () => {
    const all = await read(
      `${start}B\u00A0, 13/01/2025 1:00 PM ,"1,234"\nC,2025-01-15T00:00:00+07:00,(2)\n${lines[0]}`,
    );
    expect(all.slice(9_999)).toEqual([
      ["A9999", "2025-01-15 17:30:00", "9999.5"],
      ["B", "2025-01-13 13:00:00", "1234.0"],
      ["C", "2025-01-14 17:00:00", "-2.0"],
      ["A0", "2025-01-15 17:30:00", "0.5"],
    ]);
  });

  test("takes its decimal mark from a later part", async () => {
    const values = await column("number", [...Array(50_000).fill("1.234"), "2,5"]);
    expect([...new Set(values)]).toEqual(["1234.0", "2.5"]);
  });

  test.each([
    ["Z,2025-02-29 00:00:00,1", 'a.csv:10002: at "2025-02-29 00:00:00"'],
    ["Z,2025-01-15 24:00:01,1", 'a.csv:10002: at "2025-01-15 24:00:01"'],
    ["Z,2025-03-30 02:30:00,1", 'a.csv:10002: at "2025-03-30 02:30:00" does not occur'],
    ['"",2025-01-15 00:00:00,1', "a.csv:10002: site_code has no value"],
    ["\u200B,2025-01-15 00:00:00,1", "a.csv:10002: site_code has no value"],
    ["Z,,1", "a.csv:10002: at has no value"],
  ])("is refused with the line of %j", async (last, message) => {
    const options = { time_column: "at", time_zone: "Europe/Berlin" };
    await expect(read(`${start}${last}\n${lines[0]}`, options)).rejects.toThrow(message);
  });

  test("has no value where null_values names a number, or where quotes hold nothing", async () => {
    expect(await column("number", ["0.5", "-9999"], { null_values: ["-9999"] })).toEqual(["0.5", null]);
    expect(await column("integer", ["007", '""', '"-8"', ""])).toEqual(["7", null, "-8", null]);
  });

  test("has only days that exist read by DuckDB itself", () => {
    const options = csvOptions({
      source: "csv",
      path: ".",
      keys: "d",
      columns: [{ name: "d", type: "date" }],
    });
    const [{ fits }] = standardSpellings(options, [0]);
    const two = (value) => String(value).padStart(2, "0");
    const days = Array.from({ length: 130 * 14 * 33 }, (_, at) => [
      1970 + (at % 130),
      Math.floor(at / 130) % 14,
      Math.floor(at / 1820),
    ]);
    const misjudged = days.filter(([year, month, day]) => {
      const exists = new Date(Date.UTC(year, month - 1, day)).getUTCMonth() === month - 1;
      return fits(`${year}-${two(month)}-${two(day)}`) !== exists;
    });
    expect(misjudged).toEqual([]);
    expect(fits("2100-02-29")).toBe(false);
  });
});

describe("values", () => {
  test.each([
    ["number", ["1.234", "0.500"], ["1.234", "0.5"]],
    ["number", ["2.400E+03"], ["2400.0"]],
    ["text", ["A\u00A01\u200B"], ["A 1"]],
    ["number", ["1.234", "2,5"], ["1234.0", "2.5"]],
    ["number", ["1,234", "1,234,567"], ["1234.0", "1234567.0"]],
    ["number", ["1\u00A0234,5", "\u22122", "(3,5)", "1,5E-03"], ["1234.5", "-2.0", "-3.5", "0.0015"]],
    ["number", ["1.234", "N/A"], ["1234.0", null], { decimal: ",", null_values: ["N/A"] }],
    ["integer", ["9007199254740993", "12.0"], ["9007199254740993", "12"]],
    ["date", ["01/02/2025", "1/13/2025 0:00"], ["2025-01-02", "2025-01-13"]],
    ["date", ["01.02.2025", "13.02.2025"], ["2025-02-01", "2025-02-13"]],
    ["date", ["2025/1/2", "20250102", "2-Jan-2025", "January 2, 2025"], Array(4).fill("2025-01-02")],
    ["date", ["1/2/25"], ["2025-01-02"], { date_order: "mdy" }],
    [
      "timestamp",
      ["1/15/2025 12:05 AM", "1/15/2025 12:05:09 pm"],
      ["2025-01-15 00:05:00", "2025-01-15 12:05:09"],
    ],
    [
      "timestamp",
      ["2025-01-15 24:00", "2025-01-15T01:00:00.1234567Z"],
      ["2025-01-16 00:00:00", "2025-01-15 01:00:00.123456"],
    ],
    [
      "timestamp",
      ["2025-01-15 3:00", "2025-01-15T03:00-0530"],
      ["2025-01-14 20:00:00", "2025-01-15 08:30:00"],
      { time_zone: "UTC+7" },
    ],
  ])("%s %j are %j", async (type, texts, values, options?) => {
    expect(await column(type, texts, options)).toEqual(values);
  });

  test.each([
    ["number", ["12", "1.234"], 'a.csv:3: v "1.234" may be 1.234 or 1234; set options.decimal'],
    ["number", ["1.5", "2,5"], 'a.csv:3: v "2,5" does not have the decimal mark "."'],
    ["number", ["#N/A"], "is not a number"],
    ["number", ["12 kWh"], "is not a number"],
    ["number", ["1e999"], "is not a number"],
    ["integer", ["1.23E+15"], "is not a whole number"],
    ["date", ["01/02/2025"], "may be 2025-02-01 or 2025-01-02; set options.date_order"],
    ["date", ["13/01/2025", "01/13/2025"], 'a.csv:3: v "01/13/2025" is not in the order "dmy"'],
    ["date", ["25/01/15"], "has a two-digit year"],
    ["date", ["2025-02-30"], "is not a date"],
    ["date", ["2025-01-15 10:00"], "has a time of day"],
    ["timestamp", ["45672.5"], "spreadsheet's day number"],
    ["timestamp", ["2025-01-15", "2025-01-15"], "has no time of day"],
    ["timestamp", ["30:00.0"], "is not a date"],
    ["timestamp", ["2025-01-15 25:00"], "is not a time of day"],
    ["timestamp", ["2025-03-30 02:30"], "does not occur in Europe/Berlin", { time_zone: "Europe/Berlin" }],
    ["timestamp", ["2011-12-30 12:00"], "does not occur in Pacific/Apia", { time_zone: "Pacific/Apia" }],
    ["timestamp", ["2025-10-26 02:30"], "occurs twice in Europe/Berlin", { time_zone: "Europe/Berlin" }],
  ])("%s %j are refused", async (type, texts, message, options?) => {
    await expect(column(type, texts, options)).rejects.toThrow(message);
  });
});
