"""Writes FOLDER/gold/trips, an Iceberg table with a partition for every sixth hour. Arguments: FOLDER JARS."""

import sys

from pyspark.sql import SparkSession

folder, jars = sys.argv[1:]
spark = (
    SparkSession.builder.master("local[1]")
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.extraClassPath", f"{jars}/*")
    .config("spark.ui.enabled", "false")
    .config("spark.sql.session.timeZone", "UTC")
    .config("spark.sql.catalog.lake", "org.apache.iceberg.spark.SparkCatalog")
    .config("spark.sql.catalog.lake.type", "hadoop")
    .config("spark.sql.catalog.lake.warehouse", folder)
    .getOrCreate()
)
spark.sql("""
    CREATE TABLE lake.gold.trips USING iceberg PARTITIONED BY (year, month, day, hour)
    TBLPROPERTIES ('write.spark.fanout.enabled' = 'false') AS
    SELECT time, date_format(time, 'yyyy') AS year, date_format(time, 'MM') AS month,
        date_format(time, 'dd') AS day, date_format(time, 'HH') AS hour
    FROM explode(sequence(TIMESTAMP '2024-11-01', TIMESTAMP '2025-03-31', INTERVAL 6 HOURS)) AS times(time)
""")
spark.stop()
