"""Readers and writers: the HDF5 store, and the files of users."""
