"""Values of options that the command must know before it loads anything heavy."""

TABLES = ("edgelist", "adjlist", "matrix", "biadjacency")
FORMATS = (*TABLES, "mtx", "pajek", "gml", "graphml", "gexf", "json", "graph6")
MISSING = ("skip",)
REPEATS = ("count", "once", "sum", "mean", "max")
