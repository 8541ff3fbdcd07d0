import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { DuckDBInstance } from "@duckdb/node-api";
import { quoteText } from "../../jobs/sql/quote.ts";

export const REPORT_DATE = "2025-01-15";
export const REPORT_DIGESTS_FILE = new URL("report-digests.json", import.meta.url);
const PERIODS = ["day", "week", "month", "quarter", "year"];

const folder = new URL("reports/", import.meta.url);
/** Whole templates. The first word of a name is its period. */
export const REPORTS = readdirSync(folder).map((file) => ({
  name: file.replace(".sql", ""),
  period: file.split("_")[0],
  template: readFileSync(new URL(file, folder), "utf8"),
}));

export const sha256 = (text: string) => createHash("sha256").update(text).digest("hex");

const oneOf = (step: number, ...texts: (string | null)[]) =>
  `[${texts.map((text) => (text === null ? "NULL" : quoteText(text)))}][i * ${step} // 7 % ${texts.length} + 1]`;

/** A made-up mobile operator. As in many lakes, most numbers arrive as strings, and some are not numbers. */
export const LAKE_TABLES = {
  fact_charge: `
    SELECT i AS id, '09' || (12000000 + i * 31 % 61) AS msisdn, CAST(i * 5 % 7 + 1 AS VARCHAR) AS package_id,
      CAST(moment AS TIMESTAMPTZ) AS charged_at,
      ${oneOf(11, "REG", "RENEW", "RENEW", "CANCEL", "RENEW")} AS action,
      ${oneOf(13, "SMS", "WEB", "APP", null)} AS channel,
      ${oneOf(17, "1", "01", "1", "2", "0", "1", "x", null, "1")} AS status,
      ${oneOf(19, "3000", "5000", "10000.5", "", "90000", "-3000", "N/A", " 2000 ", null, "30000", "1000")} AS amount,
      CAST(i * 7919 % 900001 / 100 AS DECIMAL(18,2)) AS price, i * 37 % 4096 / 8 AS megabytes,
      ${oneOf(23, 'Khách nói "đồng ý"', "lỗi mã 502|thử lại", "  ", "dòng 1\ndòng 2", null, "C:\\tệp, mới", "#gấp", " Đà Nẵng ")} AS note,
      ${oneOf(29, '{"campaign": "Tết 2025", "points": 5}', '{"campaign": "Hè"}', "{}", null, '{"points": "7"}')} AS extra,
      strftime(moment, '%Y') AS year, strftime(moment, '%m') AS month, strftime(moment, '%d') AS day, strftime(moment, '%H') AS hour
    FROM (SELECT i, TIMESTAMP '2024-12-30' + to_milliseconds(i * 1234567) AS moment FROM range(3000) t(i))`,
  dim_package: `FROM (VALUES
    (1, 'Gói ngày - D5', 'VTC', 'data,ngày', 0.10), (2, 'Gói tuần-W20', 'VTC', 'data; tuần', 0.10),
    (3, 'GÓI THÁNG  -  M90', 'Sông Hồng', 'data,thoại,tháng', 0.08), (4, 'Nhạc chờ', 'Sông Hồng', NULL, 0.05),
    (5, 'Phim, truyện - "VIP"', NULL, '', 0.10), (6, 'Học tiếng Anh - ', 'Bến Nghé', 'học', 0.00)
  ) t(id, name, partner, tags, vat)`,
  dim_subscriber: `
    SELECT '09' || (12000000 + i) AS msisdn, ${oneOf(9, "Nguyễn", "Trần", "Lê", "Đặng")} || ' ' || ${oneOf(8, "Ánh", "Bảo", "Cường")} AS full_name,
      ${oneOf(10, "01", "79", "48", "31", "99", null)} AS province_code, strftime(DATE '2023-01-31' + CAST(i * 11 AS INTEGER), '%Y%m%d') AS joined
    FROM range(60) t(i)`,
  dim_province: `FROM (VALUES (1, 'Hà Nội', 'Bắc'), (31, 'Hải Phòng', 'Bắc'), (48, 'Đà Nẵng', 'Trung'),
    (79, 'TP. Hồ Chí Minh', 'Nam'), (92, 'Cần Thơ', 'Nam')) t(code, name, region)`,
};

/** Writes the tables as Parquet, in `<warehouse>/gold/<table>/`. */
export async function writeLake(warehouse: string) {
  const connection = await (await DuckDBInstance.create()).connect();
  await connection.run("SET TimeZone = 'UTC'");
  for (const [name, query] of Object.entries(LAKE_TABLES)) {
    mkdirSync(join(warehouse, "gold", name), { recursive: true });
    await connection.run(`COPY (${query}) TO ${quoteText(join(warehouse, "gold", name, "data.parquet"))}`);
  }
  connection.closeSync();
}

/** Runs every report through the real command, in a project with COMPAT=spark, and gives each file's text. */
export async function exportReports(project): Promise<Record<string, string>> {
  for (const { name, period, template } of REPORTS) {
    await project.addJob(name, template, { job_type: PERIODS.indexOf(period) + 1 });
  }
  for (const period of PERIODS) await project.succeed([period, REPORT_DATE]);
  return Object.fromEntries(
    REPORTS.map(({ name }) => [name, project.report(name, REPORT_DATE.replaceAll("-", ""))]),
  );
}
