"""The worker: claim a job, run its chunks on threads or on Dask, and save checkpoints."""
