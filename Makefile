# Every target sets up what it needs. `make help` lists them.
#
# The tools go into .venv, at the versions in constraints.txt. To use an environment of your own
# instead, which is then left as it is, name it: make book VENV=$CONDA_PREFIX

PYTHON ?= python3
NEWEST_PYTHON ?= python3.13
OLDEST_PYTHON ?= /usr/bin/python3
PORT ?= 8000

# Only the command line may set these: a variable of that name in the shell means something else.
VENV = .venv
SET =
PY := "$(VENV)/bin/python"
OWN_VENV := $(filter .venv,$(VENV))
TOOLS := $(if $(OWN_VENV),.venv/.tools)
PIP_INSTALL := -m pip install --quiet --disable-pip-version-check --no-compile
# So a module is compiled when first imported. If that is not kept, as in many containers, every
# kernel spends seconds on it again.
ifneq ($(OWN_VENV),)
unexport PYTHONDONTWRITEBYTECODE
endif
SITE := _build/html/index.html
REBUILD_IF_STALE = @test -z "$$(find book voterlib benchmarks/results _config.yml _toc.yml -type f \
	-newer $(SITE) ! -path '*/__pycache__/*' ! -path '*/.*')" || $(MAKE) book
# An environment records its own path and the checkout's. After a move or a copy, both are wrong.
ELSEWHERE := $(shell test -d .venv && test "$$(cat .venv/.home 2> /dev/null)" != "$$(pwd -P)" && echo yes)
AGAIN := $(if $(ELSEWHERE),--force-reinstall pip)

.NOTPARALLEL:
.PHONY: help install book pdf test figure refresh preview serve lab lint verify bench \
	check-site check-install check-newest check-oldest check-conda clean always

help:
	@awk -F ':.*## ' '/^[a-z-]+:.*## / {printf "make %-14s %s\n", $$1, $$2}' Makefile

book: $(TOOLS) ## run every notebook, regenerate every figure and build the site
	rm -rf _build
	"$(VENV)/bin/jupyter-book" build . --warningiserror --nitpick --keep-going
	@echo "Open $(CURDIR)/$(SITE) in a browser, or run: make serve"

pdf: $(TOOLS) ## typeset the book as one PDF, and link the site to it; needs Chromium
	@$(PY) scripts/browser.py
	@test -f $(SITE) || $(MAKE) book
	$(REBUILD_IF_STALE)
	$(PY) scripts/pdf.py

test: $(TOOLS) ## test the library and the book's tools, then every notebook's stored outputs
	$(PY) -m pytest
	$(PY) -m pytest tests/book -n 2 --dist worksteal
	$(PY) -m pytest --nbval --nbval-current-env book -n auto --dist loadfile --no-loadscope-reorder

figure: export FIGURE_SETTINGS = $(value SET)
figure: $(TOOLS) ## regenerate one of the paper's figures: make figure N=6 SET="graphs=10 seed=2"
	$(PY) scripts/notebooks.py figure "$(N)" --set="$$FIGURE_SETTINGS"

serve: $(SITE) $(TOOLS) ## read the built site at http://127.0.0.1:8000
	$(PY) -m http.server $(PORT) --bind 127.0.0.1 --directory _build/html

lab: $(if $(OWN_VENV),.venv/.lab) ## open the notebooks in JupyterLab
	$(PY) -m jupyterlab book

refresh: $(TOOLS) ## store fresh outputs in every notebook, or in one: make refresh PAGE=models
	$(PY) scripts/notebooks.py refresh $(PAGE)

preview: $(TOOLS) ## screenshots of one page, from stored outputs: make preview PAGE=models
	$(PY) scripts/preview.py "$(PAGE)" $(ARGS)

lint: $(TOOLS) ## ruff on everything; strict mypy and the order of the layers on the library
	$(PY) -m ruff check .
	$(PY) -m ruff format --check .
	$(PY) -m mypy
	"$(VENV)/bin/lint-imports" --no-cache

verify: $(TOOLS) ## the long checks: error bars, and every cell run a second time
	$(PY) -m pytest -m verify
	$(PY) -m pytest -m verify tests/book

bench: $(TOOLS) .venv-bench/.peers ## time voterlib beside its peers, for the Performance page
	$(PY) benchmarks/run.py $(ARGS)

check-site: $(SITE) $(TOOLS) ## test the site in Chromium, building it if any source is newer
	$(REBUILD_IF_STALE)
	$(PY) -m pytest tests/site -n 2

check-install: $(TOOLS) ## try a wheel and a git install in new environments
	$(PY) scripts/check_install.py

# The coverage of intervals is slow to count, and `make test` has counted it.
check-newest: ## test the library on Python 3.13 with the newest dependencies
	$(NEWEST_PYTHON) -m venv --clear .venv-newest
	.venv-newest/bin/python $(PIP_INSTALL) --editable ".[dask,test]"
	.venv-newest/bin/python -m pytest -k "not intervals_cover"

# Before 3.11.5, Python's regular expressions have a fault that once made the readers misread rows.
check-oldest: ## test the file readers on Python 3.11.2, Debian 12's own
	$(OLDEST_PYTHON) -m venv --clear .venv-oldest
	.venv-oldest/bin/python $(PIP_INSTALL) --constraint constraints.txt --editable ".[test]"
	.venv-oldest/bin/python -m pytest tests/files

check-conda: ## create environment.yml and run a chapter in it; lint the GitHub workflow
	$(PYTHON) scripts/check_conda.py

install: $(TOOLS) ## only set up .venv

clean: ## remove the built site, the figures and the compiled kernels
	rm -rf _build voterlib/__pycache__ voterlib/*/__pycache__

$(SITE):
	$(MAKE) book

.venv/.tools: pyproject.toml constraints.txt $(if $(ELSEWHERE),always)
	@$(PYTHON) -c 'import sys; sys.version_info >= (3, 11) or sys.exit( \
		"voterlib needs Python 3.11 or newer. Name one, as in: make book PYTHON=python3.12")'
	@echo "Installing the tools into .venv. The first time, this takes a few minutes."
ifdef ELSEWHERE
	@echo "This .venv was not set up in this folder, so its tools are installed again."
	rm -f .venv/bin/python .venv/bin/python3 .venv/bin/python3.* .venv/bin/pip
endif
	test -x .venv/bin/pip || $(PYTHON) -m venv .venv
	$(PY) $(PIP_INSTALL) --constraint constraints.txt --editable ".[book,dask,dev,test]" $(AGAIN)
	pwd -P > .venv/.home
	touch $@

.venv/.lab: .venv/.tools
	$(PY) $(PIP_INSTALL) --constraint constraints.txt --editable ".[lab]"
	touch $@

# The peers have an environment of their own, so that their pins never meet ours. If they will not
# install, the benchmark still runs and reports them as missing.
.venv-bench/.peers: benchmarks/requirements.txt
	$(PYTHON) -m venv .venv-bench
	-.venv-bench/bin/python $(PIP_INSTALL) --requirement $< && touch $@
