import { readFile } from "node:fs/promises";
import { resolve } from "node:path";
import { parse } from "lossless-json";
import * as v from "valibot";
import { decodeText } from "../../config/decode-text.ts";
import { messageOf } from "../../config/errors.ts";
import { didYouMean } from "../../config/suggest.ts";

const SAMPLE = '{"id": "hanoi", "name": "Hà Nội", "latitude": 21.0285, "longitude": 105.8542}';

/** Only .json is read, so that a job cannot point at a secrets file and leak it to the log. */
export const locationsOption = v.pipe(v.string(), v.regex(/\.json$/i, "must be the path of a .json file"));

const text = v.pipe(
  v.string("must be text in quotes"),
  v.trim(),
  v.normalize(),
  v.nonEmpty("is empty"),
  v.regex(/^\P{Cc}*$/u, "holds a control character"),
);

function degrees(limit: number) {
  const rule = ({ received }: { received: string }) =>
    `must be a number from -${limit} to ${limit}, not ${received}`;
  return v.pipe(v.number(rule), v.minValue(-limit, rule), v.maxValue(limit, rule));
}

const LOCATION = v.object(
  { id: text, name: text, latitude: degrees(90), longitude: degrees(180) },
  ({ path }) => (path ? "is missing" : "must be an object"),
);

export type Location = v.InferOutput<typeof LOCATION>;

export async function readLocations(path: string, home: string): Promise<Location[]> {
  const bytes = await readFile(resolve(home, path)).catch((error: unknown) => {
    throw new Error(`cannot read the locations: ${messageOf(error)}; correct options.locations`);
  });
  const list = parseJson(decodeText(bytes, path), path);
  if (!Array.isArray(list) || list.length === 0)
    throw new Error(`${path} must hold a list of one or more locations, such as [${SAMPLE}]`);

  const ids = new Set<string>();
  return list.map((entry, at) => {
    const place = `${path}: location ${at + 1}`;
    const { success, output, issues } = v.safeParse(LOCATION, entry);
    if (!success) {
      const problems = issues.map((issue) => `${v.getDotPath(issue) ?? "it"} ${issue.message}`);
      throw new Error(`${place}: ${problems.join(", ")}; write it like ${SAMPLE}`);
    }
    if (ids.has(output.id))
      throw new Error(`${place}: an earlier one has the id "${output.id}" too; rename one`);
    ids.add(output.id);
    return output;
  });
}

/** Those with these ids, or all when none is given. */
export function chooseLocations(all: Location[], given: string[], path: string): Location[] {
  const [ids, known] = [given.map((id) => id.normalize()), all.map(({ id }) => id)];
  const unknown = ids.find((id) => !known.includes(id));
  if (unknown === undefined) return ids.length === 0 ? all : all.filter(({ id }) => ids.includes(id));
  throw new Error(`${path} has no location "${unknown}"${didYouMean(unknown, known) || "; add it there"}`);
}

/** Unlike `JSON.parse`, this refuses a key given twice, and always says where a fault is. */
function parseJson(json: string, path: string): unknown {
  try {
    return parse(json, null, Number);
  } catch (error) {
    const [, finding = messageOf(error), position] = /^(.*) at position (\d+)$/s.exec(messageOf(error)) ?? [];
    const line = json.slice(0, Number(position)).split("\n").length;
    throw new Error(
      `${path}:${line}: not valid JSON: ${finding}; use straight double quotes, no comments and no comma after the last item`,
      { cause: error },
    );
  }
}
