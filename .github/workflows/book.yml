name: Test and publish

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  check:
    name: ${{ matrix.tasks }} (${{ matrix.os }}, Python ${{ matrix.python }})
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    strategy:
      fail-fast: false
      matrix:
        include:
          - {os: ubuntu-latest, python: "3.11", tasks: lint test}
          - {os: ubuntu-latest, python: "3.15", tasks: book pdf check-site, site: true}
          - {os: ubuntu-latest, python: "3.13", tasks: check-install check-wheels}
          - {os: ubuntu-latest, python: "3.13", tasks: check-conda check-oldest, conda: true}
          - {os: ubuntu-latest, python: "3.15", tasks: check-newest}
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: ${{ matrix.python }}
          cache: pip
          cache-dependency-path: constraints.txt
      - if: matrix.conda
        uses: mamba-org/setup-micromamba@v3
        with:
          environment-name: oldest
          create-args: --channel conda-forge python=3.11.2
          micromamba-root-path: ${{ runner.temp }}/mamba
      - run: python tasks.py ${{ matrix.tasks }} "OLDEST_PYTHON=$RUNNER_TEMP/mamba/envs/oldest/bin/python"
        env:
          CHROMIUM: google-chrome  # the runner's own
          CONDA_REQUIRED: "1"
      - if: matrix.site
        uses: actions/upload-pages-artifact@v5
        with:
          path: _build/html

  # The site is built on Linux, so publishing does not wait for these.
  elsewhere:
    name: ${{ matrix.task }} (${{ matrix.os }})
    runs-on: ${{ matrix.os }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        os: [macos-latest, windows-latest]
        task: [book, test]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.15"
          cache: pip
          cache-dependency-path: constraints.txt
      - run: python tasks.py ${{ matrix.task }}

  publish:
    if: github.ref == 'refs/heads/main' && github.event_name != 'pull_request'
    needs: check
    runs-on: ubuntu-latest
    concurrency: pages
    permissions:
      pages: write
      id-token: write
    environment:
      name: github-pages
      url: ${{ steps.deployment.outputs.page_url }}
    steps:
      - id: deployment
        uses: actions/deploy-pages@v5
