"""The pipeline that Daybook replaces: render with Jinja2, write parts with Spark, merge, mirror, log."""

import json
import os
import sys
import time

from jinja2 import Template
from pyspark.sql import SparkSession

with open(sys.argv[1], encoding="utf-8") as file:
    plan = json.load(file)

builder = SparkSession.builder.master("local[*]")
for key, value in plan["spark"].items():
    builder = builder.config(key, value)
spark = builder.getOrCreate()
spark.sparkContext.setLogLevel("ERROR")
for statement in plan["setUp"]:
    spark.sql(statement)

jvm = spark._jvm
Path = jvm.org.apache.hadoop.fs.Path
store = Path(plan["output"]).getFileSystem(spark._jsc.hadoopConfiguration())
database = jvm.java.sql.DriverManager.getConnection(*plan["jdbc"])
log = database.prepareStatement("INSERT INTO etl_job_log (table_name, execution_time_ms) VALUES (?, ?)")
jobs = database.createStatement().executeQuery("SELECT table_name, sql_path FROM view_etl_job ORDER BY id")

while jobs.next():
    started = time.time()
    table = jobs.getString(1)
    with open(os.path.join("templates", jobs.getString(2)), encoding="utf-8") as file:
        sql = Template(file.read()).render(plan["variables"])
    parts = f"{plan['output']}{table}/parts"
    spark.sql(sql).write.mode("overwrite").csv(parts, sep="|", emptyValue="", **plan["csv"])

    # Merging into the mirror and uploading that reads each byte only once.
    mirrored = os.path.abspath(os.path.join(plan["mirror"], f"{table}.csv"))
    os.makedirs(plan["mirror"], exist_ok=True)
    merged = jvm.java.io.FileOutputStream(mirrored)
    for part in sorted(store.globStatus(Path(f"{parts}/part-*")), key=lambda status: status.getPath().getName()):
        source = store.open(part.getPath())
        jvm.org.apache.hadoop.io.IOUtils.copyBytes(source, merged, 1 << 20)
        source.close()
    merged.close()
    store.copyFromLocalFile(False, True, Path(f"file://{mirrored}"), Path(f"{plan['output']}{table}/{table}.csv"))
    store.delete(Path(parts), True)

    log.setString(1, table)
    log.setLong(2, int((time.time() - started) * 1000))
    log.executeUpdate()

spark.stop()
