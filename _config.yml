title: Voter models on heterogeneous networks
author: the voterlib contributors
copyright: "2026"

# The one place for the repository's address. Once it is set, every page links to the source and
# every notebook gets Binder and Colab buttons. Then run make refresh: see CONTRIBUTING.md.
repository:
  url: ""
  branch: main

exclude_patterns: [".*", _build, benchmarks, build, dist, scripts, tests, voterlib, "*.egg-info"]
only_build_toc_files: false  # a page in book/ that _toc.yml leaves out is an error

execute:
  execute_notebooks: force  # book/_ext/execution.py runs them; "off" builds from stored outputs
  timeout: 900

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

bibtex_bibfiles: [book/references.bib]

latex:
  use_jupyterbook_latex: false  # it would turn figure numbering back on

html:
  extra_footer: >-
    An independent companion to V. Sood, T. Antal and S. Redner, Phys. Rev. E 77, 041121 (2008).
    It is not the authors' own, and they have not reviewed it.

sphinx:
  extra_extensions:
    - sphinx.ext.autodoc
    - sphinx.ext.autosummary
    - sphinx.ext.napoleon
    - sphinx-mathjax-offline
  local_extensions:
    _ext.companion: book
    _ext.docstrings: book
    _ext.execution: book
    _ext.folds: book
    _ext.live: book
    _ext.prose: book
    _ext.rerun: book
    _ext.scorecard: book
    _ext.search: book
    _ext.summaries: book
  recursive_update: true
  config:
    include_patterns: ["book/*.md", "book/*.ipynb"]
    language: en
    numfig: false  # a figure's number is always the paper's
    myst_heading_anchors: 3
    nb_render_markdown_format: myst
    nb_merge_streams: true
    nb_code_prompt_show: Show the code
    nb_code_prompt_hide: Hide the code
    bibtex_reference_style: author_year
    bibtex_default_style: plain
    default_role: autolink  # `name` in a docstring links to the API if it can
    autosummary_generate: false
    autodoc_typehints: none
    autodoc_member_order: bysource
    autodoc_preserve_defaults: true
    toc_object_entries_show_parents: hide
    napoleon_use_rtype: false
    napoleon_use_ivar: true
    nitpick_ignore_regex:  # the types in docstrings are prose
      - ["py:class", "(?!voterlib\\.).*"]
    html_static_path: [book/_static]
    html_css_files: [book.css]
    html_js_files: [book.js]
    html_scaled_image_link: false
    html_theme_options:
      navbar_persistent: []  # or the page has two search boxes and a dead sidebar button
