"""The engines `spark` and `spark_partitioned`. Only `session` imports PySpark, and only on use."""
