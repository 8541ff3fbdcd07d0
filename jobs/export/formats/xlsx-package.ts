// The zip archive around a workbook's sheet, with the few other parts that Excel requires.
import { createReadStream, createWriteStream } from "node:fs";
import { createInterface } from "node:readline";
import type { Readable } from "node:stream";
import { buffer } from "node:stream/consumers";
import { pipeline } from "node:stream/promises";
import { createInflateRaw } from "node:zlib";

const SCHEMAS = "http://schemas.openxmlformats.org";
const RELATIONSHIPS = `${SCHEMAS}/officeDocument/2006/relationships`;
const SPREADSHEET = "application/vnd.openxmlformats-officedocument.spreadsheetml";
const SHEET = "xl/worksheets/sheet1.xml";

export const SHEET_NAMESPACE = `${SCHEMAS}/spreadsheetml/2006/main`;

/** A cell's `s`, which is a place in the list of styles. A number with n decimals has `decimals + n`. */
export const STYLE = { heading: 1, text: 2, date: 3, timestamp: 4, time: 5, decimals: 6 };
export const MOST_DECIMALS = 30;

function styles(): string {
  const decimals = Array.from({ length: MOST_DECIMALS }, (_, at) => `0.${"0".repeat(at + 1)}`);
  const codes = ["yyyy\\-mm\\-dd", "yyyy\\-mm\\-dd\\ hh:mm:ss", "hh:mm:ss", "0", ...decimals];
  // Lower ids are Excel's own.
  const [general, text, firstCustom] = [0, 49, 164];
  const formats = codes.map((code, at) => `<numFmt numFmtId="${firstCustom + at}" formatCode="${code}"/>`);
  const style = (format: number, font = 0) =>
    `<xf numFmtId="${format}" fontId="${font}" fillId="0" borderId="0" xfId="0" applyNumberFormat="1" applyFont="1"/>`;
  const cells = [
    style(general),
    style(text, 1),
    style(text),
    ...codes.map((_, at) => style(firstCustom + at)),
  ];
  const list = (tag: string, items: string[]) => `<${tag} count="${items.length}">${items.join("")}</${tag}>`;
  const font = (weight: string) => `<font>${weight}<sz val="11"/><name val="Calibri"/></font>`;
  const fill = (pattern: string) => `<fill><patternFill patternType="${pattern}"/></fill>`;
  return [
    `<styleSheet xmlns="${SHEET_NAMESPACE}">`,
    list("numFmts", formats),
    list("fonts", [font(""), font("<b/>")]),
    list("fills", [fill("none"), fill("gray125")]),
    list("borders", ["<border><left/><right/><top/><bottom/><diagonal/></border>"]),
    list("cellStyleXfs", ['<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>']),
    list("cellXfs", cells),
    list("cellStyles", ['<cellStyle name="Normal" xfId="0" builtinId="0"/>']),
    "</styleSheet>",
  ].join("");
}

function relationships(targets: Record<string, string>): string {
  const each = Object.entries(targets).map(
    ([type, target], at) =>
      `<Relationship Id="rId${at + 1}" Type="${RELATIONSHIPS}/${type}" Target="${target}"/>`,
  );
  return `<Relationships xmlns="${SCHEMAS}/package/2006/relationships">${each.join("")}</Relationships>`;
}

const otherParts = () => ({
  "[Content_Types].xml": `<Types xmlns="${SCHEMAS}/package/2006/content-types">
    <Default Extension="rels" ContentType="application/vnd.openxmlformats-package.relationships+xml"/>
    <Default Extension="xml" ContentType="application/xml"/>
    <Override PartName="/xl/workbook.xml" ContentType="${SPREADSHEET}.sheet.main+xml"/>
    <Override PartName="/xl/styles.xml" ContentType="${SPREADSHEET}.styles+xml"/>
    <Override PartName="/${SHEET}" ContentType="${SPREADSHEET}.worksheet+xml"/></Types>`,
  "_rels/.rels": relationships({ officeDocument: "xl/workbook.xml" }),
  "xl/workbook.xml": `<workbook xmlns="${SHEET_NAMESPACE}" xmlns:r="${RELATIONSHIPS}">
    <bookViews><workbookView/></bookViews><sheets><sheet name="Report" sheetId="1" r:id="rId1"/></sheets></workbook>`,
  "xl/_rels/workbook.xml.rels": relationships({ worksheet: "worksheets/sheet1.xml", styles: "styles.xml" }),
  "xl/styles.xml": styles(),
});

/** Streams a sheet's XML into a workbook. The archive names no time, so the same rows give the same bytes. */
export async function packWorkbook(sheet: string, path: string, signal: AbortSignal): Promise<void> {
  const { ZipFile } = (await import("yazl")).default;
  const zip = new ZipFile();
  const entry = { mtime: new Date(1980, 0, 2), forceDosTimestamp: true, mode: 0o100644 };
  zip.on("error", (error: Error) => (zip.outputStream as Readable).destroy(error));
  for (const [name, xml] of Object.entries(otherParts()))
    zip.addBuffer(
      Buffer.from(`<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n${xml}`),
      name,
      entry,
    );
  zip.addFile(sheet, SHEET, entry);
  zip.end();
  await pipeline(zip.outputStream, createWriteStream(path), { signal });
}

/** For a workbook that `packWorkbook` wrote: a line for each row, without the addresses that its place gives it. */
export async function unpackRows(workbook: string, path: string): Promise<void> {
  // The sheet's bytes follow its name, and the parts before it take a few kilobytes.
  const head = await buffer(createReadStream(workbook, { end: 2 ** 16 }));
  const name = head.indexOf(SHEET);
  const start = name + SHEET.length + head.readUInt16LE(name - 2);
  const xml = createInflateRaw();
  async function* rows() {
    for await (const line of createInterface({ input: xml })) yield `${line.replace(/ r="\w+"/g, "")}\n`;
  }
  await Promise.all([
    pipeline(createReadStream(workbook, { start }), xml),
    pipeline(rows, createWriteStream(path)),
  ]);
}
