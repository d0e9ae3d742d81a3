"""From a user's file or array to coded samples, for the API, the command line and the workflow.

`formats` decodes bytes into a table, `meaning` interprets it, and `reader` joins the two.
"""
