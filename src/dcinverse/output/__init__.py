"""From a plain record of a fit to files: tables, model.h5, plots and the report."""
