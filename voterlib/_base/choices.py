"""Values of options that the command must know before it loads anything heavy."""

FORMATS = (
    "edgelist",
    "adjlist",
    "matrix",
    "biadjacency",
    "mtx",
    "pajek",
    "gml",
    "graphml",
    "gexf",
    "json",
    "graph6",
)
MISSING = ("skip",)
REPEATS = ("count", "once", "sum", "mean", "max")
