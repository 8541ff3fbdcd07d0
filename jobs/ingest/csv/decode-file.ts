import { isUtf8 } from "node:buffer";
import { createReadStream } from "node:fs";
import { open } from "node:fs/promises";
import { detectEncoding } from "../../../config/decode-text.ts";

/** A file's `path` as the job names it, for messages and the `source` column, and the `place` to open. */
export interface CsvFile {
  path: string;
  place: string;
}

/** Small enough for V8 to free each piece of text at once. */
const CHUNK_BYTES = 48 * 1024;
/** The first bytes of .xlsx and .ods, and of .xls. */
const WORKBOOK = /^(504b0304|d0cf11e0)/;
const NAME_CODE_PAGE = ", or name its code page in options.encoding";

/**
 * A file's text in pieces, with LF line ends and no byte-order mark: `decodeText` for a file of any size.
 * `codePage` applies only if the file is not Unicode, so a folder may mix encodings.
 */
export async function* decodeFile(file: CsvFile, codePage: string | undefined): AsyncGenerator<string, void> {
  let [held, isStart] = ["", true];
  for await (const piece of await decodedPieces(file, codePage)) {
    const text: string = isStart ? piece.replace(/^\uFEFF+/, "") : held + piece;
    isStart &&= text === "";
    // What a closing CR or Ctrl-Z means depends on what follows it.
    let end = text.length;
    while (text[end - 1] === "\r" || text[end - 1] === "\x1A") end--;
    held = text.slice(end);
    yield withLineFeeds(text.slice(0, end));
  }
  // DOS tools end a file with Ctrl-Z.
  yield withLineFeeds(held.endsWith("\x1A") ? held.slice(0, -1) : held);
}

const withLineFeeds = (text: string) => (text.includes("\r") ? text.replace(/\r+\n|\r/g, "\n") : text);

/** Checks the whole file first, so that a wrong encoding is never reported as a wrong header or row. */
async function decodedPieces({ path, place }: CsvFile, codePage: string | undefined) {
  const start = Buffer.concat((await createReadStream(place, { end: 3 }).toArray()) as Buffer[]);
  if (WORKBOOK.test(start.toString("hex")))
    throw new Error(`${path} is a workbook or an archive, whatever its name says; save it as CSV`);
  const encoding = detectEncoding(start);
  if (encoding === "utf-32") throw new Error(`${path} is saved as UTF-32; save it as UTF-8`);

  const fault = await faultIn(place, encoding);
  if (!fault) return decode(place, encoding);
  if (fault === "NUL") {
    const line = await lineOf("\0", place, encoding);
    throw new Error(`${path}:${line}: holds a NUL character; save it as plain UTF-8 text`);
  }
  const mayBeLegacy = encoding === "utf-8" && !start.toString("hex").startsWith("efbbbf");
  if (mayBeLegacy && codePage) {
    if (!(await faultIn(place, codePage))) return decode(place, codePage);
    throw new Error(`${path} is neither UTF-8 nor ${codePage}; save it as UTF-8${NAME_CODE_PAGE}`);
  }
  throw new Error(
    `${path}:${await lineOf("\uFFFD", place, encoding)}: not valid ${encoding.toUpperCase()}. ` +
      "The file is damaged or saved in a legacy code page such as Windows-1258; save it as UTF-8" +
      (mayBeLegacy ? NAME_CODE_PAGE : ""),
  );
}

async function faultIn(place: string, encoding: string): Promise<"invalid" | "NUL" | undefined> {
  let hasNul = false;
  try {
    for await (const piece of encoding === "utf-8" ? validUtf8(place) : decode(place, encoding))
      hasNul ||= piece.includes("\0");
  } catch (error) {
    // A decoder throws a TypeError. Any other error is the disk's.
    if (error instanceof TypeError) return "invalid";
    throw error;
  }
  return hasNul ? "NUL" : undefined;
}

async function* decode(place: string, encoding: string): AsyncGenerator<string, void> {
  if (encoding !== "utf-8") return yield* withDecoder(place, encoding, true);
  for await (const bytes of validUtf8(place)) yield bytes.toString();
}

async function* withDecoder(place: string, encoding: string, fatal: boolean): AsyncGenerator<string, void> {
  const decoder = new TextDecoder(encoding, { fatal });
  for await (const bytes of chunksOf(place)) yield decoder.decode(bytes, { stream: true });
  yield decoder.decode();
}

/** Chunks that hold whole characters. Checking UTF-8 this way is many times quicker than a `TextDecoder`. */
async function* validUtf8(place: string): AsyncGenerator<Buffer> {
  const checked = (bytes: Buffer) => {
    if (isUtf8(bytes)) return bytes;
    throw new TypeError(`${place} is not valid UTF-8; if it was being written, run again`);
  };
  let held: Buffer = Buffer.alloc(0);
  for await (const chunk of chunksOf(place)) {
    const bytes = held.length > 0 ? Buffer.concat([held, chunk]) : chunk;
    // The last character may go on in the next chunk. Only its first byte is 0xC0 or more.
    const tail = bytes.subarray(-3);
    const first = tail.findLastIndex((byte) => byte >= 0xc0);
    held = Buffer.from(tail.subarray(first < 0 ? tail.length : first));
    yield checked(bytes.subarray(0, bytes.length - held.length));
  }
  yield checked(held);
}

/** A chunk is valid only until the next is asked for: two buffers take turns, since new ones cost more than the reading. */
async function* chunksOf(place: string): AsyncGenerator<Buffer> {
  const file = await open(place);
  let spare = Buffer.allocUnsafe(16 * CHUNK_BYTES);
  let reading = file.read(Buffer.allocUnsafe(spare.length), 0, spare.length);
  try {
    for (;;) {
      const { buffer, bytesRead } = await reading;
      if (bytesRead === 0) return;
      [reading, spare] = [file.read(spare, 0, spare.length), buffer];
      reading.catch(() => {}); // The next turn gets the error.
      for (let at = 0; at < bytesRead; at += CHUNK_BYTES)
        yield buffer.subarray(at, Math.min(at + CHUNK_BYTES, bytesRead));
    }
  } finally {
    await file.close();
  }
}

async function lineOf(character: string, place: string, encoding: string): Promise<number> {
  let line = 1;
  for await (const text of withDecoder(place, encoding, false)) {
    const [before = "", after] = text.split(character, 2);
    line += before.split("\n").length - 1;
    if (after !== undefined) break;
  }
  return line;
}
