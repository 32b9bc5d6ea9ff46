# `oneprice run` keeps these stages in step with params.yaml and with what the notebooks import.
# Stages of your own, under other names, are left alone.
stages:
  data-convergence:
    cmd: oneprice stage data convergence
    deps:
      - data/raw
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/convergence/__init__.py
      - src/oneprice/studies/convergence/parameters.py
    params:
      - convergence
    outs:
      - data/processed/convergence:
          cache: false
          persist: true
      - .oneprice/parameters/convergence.json:
          cache: false
          persist: true
  report-convergence:
    cmd: oneprice stage report convergence
    deps:
      - notebooks/01_russian_convergence.ipynb
      - data/processed/convergence
      - .oneprice/parameters/convergence.json
      - src/oneprice/__init__.py
      - src/oneprice/convergence
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/convergence
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/unitroot
    outs:
      - reports/convergence.html:
          cache: false
          persist: true
      - reports/notebooks/convergence.ipynb:
          cache: false
          persist: true
      - figures/convergence:
          cache: false
          persist: true
      - reports/tables/convergence:
          cache: false
          persist: true
      - reports/results/convergence:
          cache: false
          persist: true
      - .oneprice/finished/convergence:
          cache: false
    metrics:
      - reports/metrics/convergence.json:
          cache: false
          persist: true
  data-breaks:
    cmd: oneprice stage data breaks
    deps:
      - data/raw
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/breaks/__init__.py
      - src/oneprice/studies/breaks/parameters.py
    params:
      - breaks
    outs:
      - data/processed/breaks:
          cache: false
          persist: true
      - .oneprice/parameters/breaks.json:
          cache: false
          persist: true
  report-breaks:
    cmd: oneprice stage report breaks
    deps:
      - notebooks/02_iron_ore_breaks.ipynb
      - data/processed/breaks
      - .oneprice/parameters/breaks.json
      - src/oneprice/__init__.py
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/breaks
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/unitroot
    outs:
      - reports/breaks.html:
          cache: false
          persist: true
      - reports/notebooks/breaks.ipynb:
          cache: false
          persist: true
      - figures/breaks:
          cache: false
          persist: true
      - reports/tables/breaks:
          cache: false
          persist: true
      - reports/results/breaks:
          cache: false
          persist: true
      - .oneprice/finished/breaks:
          cache: false
    metrics:
      - reports/metrics/breaks.json:
          cache: false
          persist: true
  data-borders:
    cmd: oneprice stage data borders
    deps:
      - data/raw
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/borders/__init__.py
      - src/oneprice/studies/borders/parameters.py
    params:
      - borders
    outs:
      - data/processed/borders:
          cache: false
          persist: true
      - .oneprice/parameters/borders.json:
          cache: false
          persist: true
  report-borders:
    cmd: oneprice stage report borders
    deps:
      - notebooks/03_emu_borders.ipynb
      - data/processed/borders
      - .oneprice/parameters/borders.json
      - src/oneprice/__init__.py
      - src/oneprice/borders
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/borders
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/locations.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/unitroot
    outs:
      - reports/borders.html:
          cache: false
          persist: true
      - reports/notebooks/borders.ipynb:
          cache: false
          persist: true
      - figures/borders:
          cache: false
          persist: true
      - reports/tables/borders:
          cache: false
          persist: true
      - reports/results/borders:
          cache: false
          persist: true
      - .oneprice/finished/borders:
          cache: false
    metrics:
      - reports/metrics/borders.json:
          cache: false
          persist: true
  data-band-tar:
    cmd: oneprice stage data band-tar
    deps:
      - data/raw
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/band_tar/__init__.py
      - src/oneprice/studies/band_tar/parameters.py
    params:
      - band-tar
    outs:
      - data/processed/band-tar:
          cache: false
          persist: true
      - .oneprice/parameters/band-tar.json:
          cache: false
          persist: true
  report-band-tar:
    cmd: oneprice stage report band-tar
    deps:
      - notebooks/04_philippine_band_tar.ipynb
      - data/processed/band-tar
      - .oneprice/parameters/band-tar.json
      - src/oneprice/__init__.py
      - src/oneprice/cointegration
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/band_tar
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/threshold
      - src/oneprice/unitroot
    outs:
      - reports/band-tar.html:
          cache: false
          persist: true
      - reports/notebooks/band-tar.ipynb:
          cache: false
          persist: true
      - figures/band-tar:
          cache: false
          persist: true
      - reports/tables/band-tar:
          cache: false
          persist: true
      - reports/results/band-tar:
          cache: false
          persist: true
      - .oneprice/finished/band-tar:
          cache: false
    metrics:
      - reports/metrics/band-tar.json:
          cache: false
          persist: true
  data-delineation:
    cmd: oneprice stage data delineation
    deps:
      - data/raw
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/delineation/__init__.py
      - src/oneprice/studies/delineation/parameters.py
    params:
      - delineation
    outs:
      - data/processed/delineation:
          cache: false
          persist: true
      - .oneprice/parameters/delineation.json:
          cache: false
          persist: true
  report-delineation:
    cmd: oneprice stage report delineation
    deps:
      - notebooks/05_market_delineation.ipynb
      - data/processed/delineation
      - .oneprice/parameters/delineation.json
      - src/oneprice/__init__.py
      - src/oneprice/cointegration
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/delineation
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/delineation
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/locations.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/threshold
      - src/oneprice/unitroot
    outs:
      - reports/delineation.html:
          cache: false
          persist: true
      - reports/notebooks/delineation.ipynb:
          cache: false
          persist: true
      - figures/delineation:
          cache: false
          persist: true
      - reports/tables/delineation:
          cache: false
          persist: true
      - reports/results/delineation:
          cache: false
          persist: true
      - .oneprice/finished/delineation:
          cache: false
    metrics:
      - reports/metrics/delineation.json:
          cache: false
          persist: true
  index:
    cmd: oneprice stage index
    deps:
      - reports/results/convergence
      - reports/results/breaks
      - reports/results/borders
      - reports/results/band-tar
      - reports/results/delineation
      - src/oneprice/report
      - src/oneprice/pipeline/index.py
    outs:
      - reports/index.html:
          cache: false
          persist: true
      - reports/scorecard.csv:
          cache: false
          persist: true
