import { readdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import { basename, dirname, extname, join, resolve } from "node:path";
import { decodeText } from "../../config/decode-text.ts";
import { codeOf } from "../../config/errors.ts";
import { didYouMean } from "../../config/suggest.ts";
import { LIMITS } from "./limits.ts";

export interface Template {
  /** Absolute. */
  path: string;
  source: string;
  /** Where includes are looked for, after the template's own folder. */
  home: string;
}

const ENDINGS = [".sql", ".j2", ".jinja", ".njk"];

export class TemplateNotFoundError extends Error {
  override name = "TemplateNotFoundError";
}

/** Reads a job's `sql_path`: absolute, or relative to `home` or its `templates/`. */
export function readTemplate(sqlPath: string, home: string): Template {
  return readFrom([], sqlPath.trim(), home);
}

/** Reads what a template includes, imports or extends. */
export function readIncluded(name: string, by: Template): Template {
  return readFrom([dirname(by.path)], name, by.home);
}

function readFrom(firstFolders: string[], name: string, home: string): Template {
  requireEnding(name, JSON.stringify(name));
  const folders = [...firstFolders, home, join(home, "templates")];
  const candidates = [...new Set(folders.map((folder) => resolve(folder, name)))];
  for (const candidate of candidates) {
    const path = findInAnyNormalForm(candidate);
    if (path) return { path, source: readSource(path), home };
  }
  const neighbours = new Set(candidates.flatMap((candidate) => namesIn(dirname(candidate))));
  const hint = name.includes("\\")
    ? "; separate folders with /"
    : didYouMean(basename(name), [...neighbours].filter(hasEnding));
  throw new TemplateNotFoundError(`template "${name}" not found; looked for ${candidates.join(", ")}${hint}`);
}

function hasEnding(path: string): boolean {
  return ENDINGS.includes(extname(path).toLowerCase());
}

/** Only template extensions are read: errors quote templates, and could otherwise leak a secrets file. */
function requireEnding(path: string, described: string): void {
  if (hasEnding(path) && !path.includes("\0")) return;
  throw new Error(`${described} is not a template; its name must end in one of ${ENDINGS.join(", ")}`);
}

function readSource(path: string): string {
  const target = realpathSync(path);
  requireEnding(target, `${path} links to ${target}, which`);
  const stats = statSync(target);
  if (!stats.isFile()) throw new Error(`${path} is not a regular file; name the template itself`);
  if (stats.size > LIMITS.templateBytes) {
    throw new Error(
      `${path} has ${stats.size} bytes, over the limit of ${LIMITS.templateBytes} for a template; ` +
        "keep data in a table or a file that the query reads",
    );
  }
  return decodeText(readFileSync(target), path);
}

/** Finds a path in any Unicode normal form: macOS stores "á" decomposed, and most editors compose it. */
function findInAnyNormalForm(path: string): string | undefined {
  if (unlessAbsent(() => statSync(path))) return path;
  const folder = dirname(path) === path ? undefined : findInAnyNormalForm(dirname(path));
  if (!folder) return undefined;
  const wanted = basename(path).normalize();
  const name = namesIn(folder).find((entry) => entry.normalize() === wanted);
  return name && unlessAbsent(() => statSync(join(folder, name))) ? join(folder, name) : undefined;
}

function namesIn(folder: string): string[] {
  return unlessAbsent(() => readdirSync(folder)) ?? [];
}

function unlessAbsent<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (["ENOENT", "ENOTDIR", "ENAMETOOLONG"].includes(codeOf(error) ?? "")) return undefined;
    throw error;
  }
}
