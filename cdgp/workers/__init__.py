"""One run in a supervised process, here or on Dask."""
