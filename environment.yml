# conda env create -f environment.yml: the same versions as `make install`.
name: oneprice
channels:
  - conda-forge
dependencies:
  - python=3.11
  - pip
  - pip:
      - -r requirements.lock
      - -e .
