import { execFileSync } from "node:child_process";
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { DuckDBInstance, version } from "@duckdb/node-api";
import { cache, extensionDirectory, jarDirectory, metastoreHome, sparkHome, venv } from "./cache.ts";
import { python } from "./python.ts";

const REQUIREMENTS = fileURLToPath(new URL("../requirements.txt", import.meta.url));
const JARS = [
  "org.apache.iceberg:iceberg-spark-runtime-3.5_2.12:1.9.2",
  "org.apache.iceberg:iceberg-aws-bundle:1.9.2",
  "org.apache.hadoop:hadoop-aws:3.3.4",
  "com.amazonaws:aws-java-sdk-bundle:1.12.262",
  "org.postgresql:postgresql:42.7.4",
];
// Earlier metastores cannot bind to one address, and later ones lack a call that Spark's Hive client makes.
const METASTORE = "org.apache.hive:hive-standalone-metastore-server:4.0.0:tar.gz:bin";
const METASTORE_HDFS = "org.apache.hadoop:hadoop-hdfs:3.3.4";

/** Installs into the cache what is missing there, or has another version. Needs python3, java and mvn. */
export async function installStack() {
  mkdirSync(cache, { recursive: true });
  await once(venv, readFileSync(REQUIREMENTS, "utf8"), installPythonPackages);
  await once(jarDirectory, JARS.join("\n"), () => {
    rmSync(jarDirectory, { recursive: true, force: true });
    for (const jar of JARS) fetchArtifact(jar, jarDirectory);
  });
  await once(metastoreHome, `${METASTORE}\n${METASTORE_HDFS}`, () => {
    rmSync(metastoreHome, { recursive: true, force: true });
    fetchArtifact(METASTORE, metastoreHome);
    run("sh", ["-c", "tar -xzf *.tar.gz --strip-components=1 && rm *.tar.gz"], metastoreHome);
    fetchArtifact(METASTORE_HDFS, join(metastoreHome, "lib"));
  });
}

/** Fills a folder of the cache, unless it was filled for these versions. */
export async function once(directory: string, versions: string, install: () => unknown) {
  const stamp = join(directory, ".installed");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === versions) return;
  console.error(`Installing ${directory}`);
  await install();
  writeFileSync(stamp, versions);
}

async function installPythonPackages() {
  if (!existsSync(python)) run("python3", ["-m", "venv", venv]);
  run(python, ["-m", "pip", "install", "--quiet", "--requirement", REQUIREMENTS]);
  const packages = execFileSync(python, ["-c", "import site; print(site.getsitepackages()[0])"])
    .toString()
    .trim();
  rmSync(sparkHome, { force: true });
  symlinkSync(join(packages, "pyspark"), sparkHome);

  const target = join(extensionDirectory, version(), await duckdbPlatform());
  mkdirSync(target, { recursive: true });
  for (const name of ["avro", "httpfs", "iceberg", "mysql_scanner", "postgres_scanner", "tpcds"]) {
    const file = `${name}.duckdb_extension`;
    copyFileSync(
      join(packages, `duckdb_extension_${name}`, "extensions", version(), file),
      join(target, file),
    );
  }
}

async function duckdbPlatform() {
  const instance = await DuckDBInstance.create();
  const connection = await instance.connect();
  const platform = (await connection.runAndReadAll("PRAGMA platform")).getRows()[0][0];
  connection.closeSync();
  instance.closeSync();
  return String(platform);
}

export function fetchArtifact(artifact: string, directory: string) {
  const goal = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy";
  run("mvn", ["--batch-mode", "--quiet", goal, `-Dartifact=${artifact}`, `-DoutputDirectory=${directory}`]);
}

function run(command: string, args: string[], cwd = cache) {
  try {
    execFileSync(command, args, { cwd, stdio: ["ignore", 2, 2] });
  } catch (cause) {
    throw new Error(`${command} failed. The test stack needs Python 3.10 or later, Java 17 and Maven.`, {
      cause,
    });
  }
}
