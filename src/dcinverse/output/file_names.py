"""The files of a fit's folder. They stand apart so that planning need not import the writers."""

FILES = (
    "couplings.csv",
    "fields.csv",
    "edges.csv",
    "nodes.csv",
    "network.graphml",
    "model.h5",
    "report.html",
)

# An alignment has these as well.
FAMILY_FILES = ("contacts.csv", "mutation_effects.csv")
