format: jb-book
root: book/index
parts:
  - caption: Start here
    chapters:
      - file: book/tour
  - caption: The paper, re-derived
    chapters:
      - file: book/models
      - file: book/complete_graph
      - file: book/bipartite
      - file: book/two_cliques
      - file: book/heterogeneous
      - file: book/invasion
      - file: book/selection
      - file: book/unified
  - caption: What holds
    chapters:
      - file: book/scorecard
      - file: book/errata
      - file: book/paper_map
  - caption: Beyond the paper
    chapters:
      - file: book/duality
      - file: book/repair
      - file: book/death_birth
      - file: book/noise
      - file: book/own_network
  - caption: The library
    chapters:
      - file: book/guide
      - file: book/files
      - file: book/performance
      - file: book/api
  - caption: Reference
    chapters:
      - file: book/notation
      - file: book/reading
      - file: book/references
