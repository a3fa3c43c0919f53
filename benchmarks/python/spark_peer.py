"""Runs the whole-job benchmarks on a local Spark, as ABRiS does them: with from_avro and to_avro.

Arguments: spark-avro's jar, and the number of cores. Each line of input is one job as JSON, and
each line of output is the seconds that it took. It ends when its input does.
"""

import json
import sys
import time

from pyspark.sql import SparkSession
from pyspark.sql import functions as f
from pyspark.sql.avro.functions import from_avro, to_avro

jar, cores = sys.argv[1:]
spark = (
    SparkSession.builder.master(f"local[{cores}]")
    .config("spark.jars", jar)
    .config("spark.driver.host", "127.0.0.1")
    .config("spark.driver.bindAddress", "127.0.0.1")
    .config("spark.driver.memory", "4g")
    .config("spark.ui.enabled", "false")
    .config("spark.ui.showConsoleProgress", "false")
    .config("spark.log.level", "ERROR")
    .config("spark.sql.shuffle.partitions", cores)
    .config("spark.sql.avro.compression.codec", "uncompressed")
    .getOrCreate()
)


def copy(orders, job):
    header = f.lit(bytes.fromhex(job["header"]))
    return orders.select(f.concat(header, to_avro("order", job["schema"])).alias("value"))


def by_customer(orders):
    return orders.groupBy(f.col("order.customer.id").alias("customer"))


def totals(orders, _):
    quantity = f.col("order.items")[0]["quantity"]
    return by_customer(orders).agg(f.count("*").alias("orders"), f.sum(quantity).alias("figure"))


def shuffle(orders, _):
    groups = by_customer(orders).agg(f.collect_list("order").alias("group"))
    return groups.select(
        "customer",
        f.size("group").cast("long").alias("orders"),
        f.array_max("group.id").alias("figure"),
    )


for line in sys.stdin:
    job = json.loads(line)
    started = time.perf_counter()
    messages = spark.read.format("avro").load(job["input"])
    orders = messages.select(from_avro(f.expr("substring(value, 6)"), job["schema"]).alias("order"))
    result = {"copy": copy, "totals": totals, "shuffle": shuffle}[job["name"]](orders, job)
    result.write.format("avro").mode("overwrite").save(job["output"])
    print(time.perf_counter() - started, flush=True)
