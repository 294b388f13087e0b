"""Running the pipeline in the background, here or on a worker."""
