"""One reader for users' data, behind the Python API, the command line and the workflow."""
