import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { messageOf } from "../../config/errors.ts";
import type { Settings } from "../../config/settings.ts";
import { DuckdbEngine } from "../engine/duckdb/duckdb-engine.ts";
import { EXTENSIONS, loadExtension } from "../engine/duckdb/extensions.ts";
import { typeOf } from "../sources/catalog-types.ts";

export interface SourceCheck {
  /** Such as `extension httpfs` or `catalog ice`. */
  name: string;
  ok: boolean;
  /** What was found; for a failure, also the remedy. */
  detail: string;
}

/** Tries each extension that the catalogs need, each catalog's connection, and the list of dimension tables. */
export async function checkSources(settings: Settings, signal: AbortSignal): Promise<SourceCheck[]> {
  const scratchDir = await mkdtemp(join(tmpdir(), "daybook-"));
  const engine = new DuckdbEngine(settings, scratchDir);
  const checks: SourceCheck[] = [];
  const check = async (name: string, work: () => Promise<string>) => {
    const result = await work().then(
      (detail) => ({ ok: true, detail }),
      (error: unknown) => ({ ok: false, detail: settings.redact(messageOf(error)) }),
    );
    signal.throwIfAborted();
    checks.push({ name, ...result });
  };

  try {
    const { reader } = await engine.openSession(signal);
    for (const name of neededExtensions(settings)) {
      await check(`extension ${name}`, async () => {
        await loadExtension(name, settings.duckdb.extensionDir, (statement) => reader.rows(statement));
        return "loads";
      });
    }
    for (const each of settings.catalogs) {
      await check(`catalog ${each.name}`, async () => {
        const catalog = await engine.catalogs.open(each);
        if (catalog.attach) await reader.rows(catalog.attach());
        return `${each.type}; tables: ${(await catalog.list(reader)).length}`;
      });
    }
    const { tables, problems } = engine.catalogs.dimensions.list;
    if (tables.length + problems.length > 0) {
      const ok = problems.length === 0;
      checks.push({
        name: "dimension tables",
        ok,
        detail: ok ? `${tables.length} listed` : problems.join("\n"),
      });
    }
    return checks;
  } finally {
    await engine.close();
    await rm(scratchDir, { recursive: true, force: true });
  }
}

function neededExtensions({ catalogs }: Settings): readonly string[] {
  if (catalogs.some((catalog) => typeOf(catalog).tables === "iceberg")) return EXTENSIONS;
  return catalogs.some(({ warehouse }) => warehouse.includes("://")) ? ["httpfs"] : [];
}
