"""Reads a JSON list of {names, types, rows, options}, and prints the file that Spark writes for each."""

import json
import pathlib
import sys
import tempfile

from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession

tables = json.load(sys.stdin.buffer)
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.memory", "512m")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .getOrCreate()
)


def write(table, folder):
    source = folder / "rows.json"
    source.write_text("".join(json.dumps({"row": row}) + "\n" for row in table["rows"]))
    casts = [f"CAST(row[{index}] AS {type})" for index, type in enumerate(table["types"])]
    frame = spark.read.schema("row ARRAY<STRING>").json(str(source)).selectExpr(casts).toDF(*table["names"])
    try:
        frame.write.options(**table["options"]).csv(str(folder / "out"))
    except AnalysisException as error:
        return {"refused": error.getErrorClass()}
    (part,) = (folder / "out").glob("part-*")
    return part.read_bytes().decode()


files = []
for table in tables:
    with tempfile.TemporaryDirectory() as folder:
        files.append(write(table, pathlib.Path(folder)))
spark.stop()
json.dump(files, sys.stdout)
