# @package _global_
executor: {name: dask}
