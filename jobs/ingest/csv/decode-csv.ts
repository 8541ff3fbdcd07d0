import { isUtf8 } from "node:buffer";
import { decodeText, detectEncoding } from "../../../config/decode-text.ts";
import { messageOf } from "../../../config/errors.ts";

/** The first bytes of .xlsx and .ods, and of .xls. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;

/** Decodes a file. `codePage` applies only if it is not Unicode, so a folder may mix encodings. */
export function decodeCsv(bytes: Buffer, path: string, codePage: string | undefined): string {
  if (WORKBOOK.test(bytes.toString("hex", 0, 4)))
    throw new Error(`${path} is a workbook or an archive, whatever its name says; save it as CSV`);
  const hasUtf8Mark = bytes.toString("hex", 0, 3) === "efbbbf";
  if (detectEncoding(bytes) !== "utf-8" || hasUtf8Mark || isUtf8(bytes)) return decodeText(bytes, path);
  try {
    return decodeText(codePage ? fromCodePage(bytes, codePage) : bytes, path);
  } catch (error) {
    const finding = codePage
      ? `${path} is neither UTF-8 nor ${codePage}; save it as UTF-8`
      : messageOf(error);
    throw new Error(`${finding}, or name its code page in options.encoding`, { cause: error });
  }
}

function fromCodePage(bytes: Buffer, codePage: string): Buffer {
  // Without `stream`, Node 20 decodes Windows-1252 as Latin-1 and loses the euro sign.
  const decoder = new TextDecoder(codePage, { fatal: true });
  return Buffer.from(decoder.decode(bytes, { stream: true }) + decoder.decode());
}
