# For conda and Binder. Conda supplies Python, and pip the versions that the stored outputs came from.
name: voterlib
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - "--only-binary :all:"
      - -c constraints.txt
      - -e .[book,dask,dev,lab,test]
