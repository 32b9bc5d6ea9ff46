# `oneprice run` keeps these stages in step with params.yaml and with what the notebooks import.
# What you add is kept: stages, comments, and dependencies, outputs and settings of these stages.
stages:
  data-convergence:
    cmd: oneprice stage data convergence
    deps:
      - data/raw
      - notebooks/01_russian_convergence.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/convergence/__init__.py
      - src/oneprice/studies/convergence/parameters.py
    params:
      - convergence
    outs:
      - data/processed/convergence:
          cache: true
          persist: true
      - .oneprice/parameters/convergence.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/01_russian_convergence.ipynb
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
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/convergence
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/phrases.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/unitroot
    outs:
      - reports/convergence.html:
          cache: true
          persist: true
      - reports/notebooks/convergence.ipynb:
          cache: true
          persist: true
      - figures/convergence:
          cache: true
          persist: true
      - reports/tables/convergence:
          cache: true
          persist: true
      - reports/results/convergence:
          cache: true
          persist: true
      - .oneprice/finished/convergence:
          cache: true
    metrics:
      - reports/metrics/convergence.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/01_russian_convergence.ipynb
        - data/processed/convergence
        - .oneprice/parameters/convergence.json
  data-breaks:
    cmd: oneprice stage data breaks
    deps:
      - data/raw
      - notebooks/02_iron_ore_breaks.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/breaks/__init__.py
      - src/oneprice/studies/breaks/parameters.py
    params:
      - breaks
    outs:
      - data/processed/breaks:
          cache: true
          persist: true
      - .oneprice/parameters/breaks.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/02_iron_ore_breaks.ipynb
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
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/breaks
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/frames.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/phrases.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/unitroot
    outs:
      - reports/breaks.html:
          cache: true
          persist: true
      - reports/notebooks/breaks.ipynb:
          cache: true
          persist: true
      - figures/breaks:
          cache: true
          persist: true
      - reports/tables/breaks:
          cache: true
          persist: true
      - reports/results/breaks:
          cache: true
          persist: true
      - .oneprice/finished/breaks:
          cache: true
    metrics:
      - reports/metrics/breaks.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/02_iron_ore_breaks.ipynb
        - data/processed/breaks
        - .oneprice/parameters/breaks.json
  data-borders:
    cmd: oneprice stage data borders
    deps:
      - data/raw
      - notebooks/03_emu_borders.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/borders/__init__.py
      - src/oneprice/studies/borders/parameters.py
    params:
      - borders
    outs:
      - data/processed/borders:
          cache: true
          persist: true
      - .oneprice/parameters/borders.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/03_emu_borders.ipynb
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
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/borders
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/locations.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/unitroot
    outs:
      - reports/borders.html:
          cache: true
          persist: true
      - reports/notebooks/borders.ipynb:
          cache: true
          persist: true
      - figures/borders:
          cache: true
          persist: true
      - reports/tables/borders:
          cache: true
          persist: true
      - reports/results/borders:
          cache: true
          persist: true
      - .oneprice/finished/borders:
          cache: true
    metrics:
      - reports/metrics/borders.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/03_emu_borders.ipynb
        - data/processed/borders
        - .oneprice/parameters/borders.json
  data-band-tar:
    cmd: oneprice stage data band-tar
    deps:
      - data/raw
      - notebooks/04_philippine_band_tar.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/band_tar/__init__.py
      - src/oneprice/studies/band_tar/parameters.py
    params:
      - band-tar
    outs:
      - data/processed/band-tar:
          cache: true
          persist: true
      - .oneprice/parameters/band-tar.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/04_philippine_band_tar.ipynb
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
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/frames.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/phrases.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/threshold
      - src/oneprice/unitroot
    outs:
      - reports/band-tar.html:
          cache: true
          persist: true
      - reports/notebooks/band-tar.ipynb:
          cache: true
          persist: true
      - figures/band-tar:
          cache: true
          persist: true
      - reports/tables/band-tar:
          cache: true
          persist: true
      - reports/results/band-tar:
          cache: true
          persist: true
      - .oneprice/finished/band-tar:
          cache: true
    metrics:
      - reports/metrics/band-tar.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/04_philippine_band_tar.ipynb
        - data/processed/band-tar
        - .oneprice/parameters/band-tar.json
  data-delineation:
    cmd: oneprice stage data delineation
    deps:
      - data/raw
      - notebooks/05_market_delineation.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/delineation/__init__.py
      - src/oneprice/studies/delineation/parameters.py
    params:
      - delineation
    outs:
      - data/processed/delineation:
          cache: true
          persist: true
      - .oneprice/parameters/delineation.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/05_market_delineation.ipynb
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
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/delineation
      - src/oneprice/studies/frames.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/locations.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/phrases.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/threshold
      - src/oneprice/unitroot
    outs:
      - reports/delineation.html:
          cache: true
          persist: true
      - reports/notebooks/delineation.ipynb:
          cache: true
          persist: true
      - figures/delineation:
          cache: true
          persist: true
      - reports/tables/delineation:
          cache: true
          persist: true
      - reports/results/delineation:
          cache: true
          persist: true
      - .oneprice/finished/delineation:
          cache: true
    metrics:
      - reports/metrics/delineation.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/05_market_delineation.ipynb
        - data/processed/delineation
        - .oneprice/parameters/delineation.json
  data-transmission:
    cmd: oneprice stage data transmission
    deps:
      - data/raw
      - notebooks/06_price_transmission.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/transmission/__init__.py
      - src/oneprice/studies/transmission/parameters.py
    params:
      - transmission
    outs:
      - data/processed/transmission:
          cache: true
          persist: true
      - .oneprice/parameters/transmission.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/06_price_transmission.ipynb
  report-transmission:
    cmd: oneprice stage report transmission
    deps:
      - notebooks/06_price_transmission.ipynb
      - data/processed/transmission
      - .oneprice/parameters/transmission.json
      - src/oneprice/__init__.py
      - src/oneprice/cointegration
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/frames.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/sample.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/studies/transmission
      - src/oneprice/transmission
      - src/oneprice/unitroot
    outs:
      - reports/transmission.html:
          cache: true
          persist: true
      - reports/notebooks/transmission.ipynb:
          cache: true
          persist: true
      - figures/transmission:
          cache: true
          persist: true
      - reports/tables/transmission:
          cache: true
          persist: true
      - reports/results/transmission:
          cache: true
          persist: true
      - .oneprice/finished/transmission:
          cache: true
    metrics:
      - reports/metrics/transmission.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/06_price_transmission.ipynb
        - data/processed/transmission
        - .oneprice/parameters/transmission.json
  data-change:
    cmd: oneprice stage data change
    deps:
      - data/raw
      - notebooks/07_integration_change.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/change/__init__.py
    params:
      - change
    outs:
      - data/processed/change:
          cache: true
          persist: true
      - .oneprice/parameters/change.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/07_integration_change.ipynb
  report-change:
    cmd: oneprice stage report change
    deps:
      - notebooks/07_integration_change.ipynb
      - data/processed/change
      - .oneprice/parameters/change.json
      - src/oneprice/__init__.py
      - src/oneprice/borders
      - src/oneprice/change
      - src/oneprice/cointegration
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/change
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/transmission
      - src/oneprice/unitroot
    outs:
      - reports/change.html:
          cache: true
          persist: true
      - reports/notebooks/change.ipynb:
          cache: true
          persist: true
      - figures/change:
          cache: true
          persist: true
      - reports/tables/change:
          cache: true
          persist: true
      - reports/results/change:
          cache: true
          persist: true
      - .oneprice/finished/change:
          cache: true
    metrics:
      - reports/metrics/change.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/07_integration_change.ipynb
        - data/processed/change
        - .oneprice/parameters/change.json
  data-overview:
    cmd: oneprice stage data overview
    deps:
      - data/raw
      - notebooks/08_overview.ipynb
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/overview/__init__.py
    params:
      - overview
    outs:
      - data/processed/overview:
          cache: true
          persist: true
      - .oneprice/parameters/overview.json:
          cache: true
          persist: true
    meta:
      derived:
        - data/raw
        - notebooks/08_overview.ipynb
  report-overview:
    cmd: oneprice stage report overview
    deps:
      - notebooks/08_overview.ipynb
      - data/processed/overview
      - .oneprice/parameters/overview.json
      - src/oneprice/__init__.py
      - src/oneprice/borders
      - src/oneprice/change
      - src/oneprice/cointegration
      - src/oneprice/core
      - src/oneprice/data
      - src/oneprice/delineation
      - src/oneprice/moved.py
      - src/oneprice/pipeline/execution.py
      - src/oneprice/pipeline/stages.py
      - src/oneprice/report
      - src/oneprice/studies/__init__.py
      - src/oneprice/studies/beginning.py
      - src/oneprice/studies/comparison.py
      - src/oneprice/studies/definition.py
      - src/oneprice/studies/inputs.py
      - src/oneprice/studies/overview
      - src/oneprice/studies/parameter_cell.py
      - src/oneprice/studies/parameter_table.py
      - src/oneprice/studies/parameters.py
      - src/oneprice/studies/project.py
      - src/oneprice/studies/provenance.py
      - src/oneprice/studies/robustness.py
      - src/oneprice/studies/run.py
      - src/oneprice/studies/screening.py
      - src/oneprice/studies/specification.py
      - src/oneprice/threshold
      - src/oneprice/transmission
      - src/oneprice/unitroot
    outs:
      - reports/overview.html:
          cache: true
          persist: true
      - reports/notebooks/overview.ipynb:
          cache: true
          persist: true
      - figures/overview:
          cache: true
          persist: true
      - reports/tables/overview:
          cache: true
          persist: true
      - reports/results/overview:
          cache: true
          persist: true
      - .oneprice/finished/overview:
          cache: true
    metrics:
      - reports/metrics/overview.json:
          cache: false
          persist: true
    meta:
      derived:
        - notebooks/08_overview.ipynb
        - data/processed/overview
        - .oneprice/parameters/overview.json
  index:
    cmd: oneprice stage index
    deps:
      - reports/results/convergence
      - .oneprice/finished/convergence
      - reports/results/breaks
      - .oneprice/finished/breaks
      - reports/results/borders
      - .oneprice/finished/borders
      - reports/results/band-tar
      - .oneprice/finished/band-tar
      - reports/results/delineation
      - .oneprice/finished/delineation
      - reports/results/transmission
      - .oneprice/finished/transmission
      - reports/results/change
      - .oneprice/finished/change
      - reports/results/overview
      - .oneprice/finished/overview
      - src/oneprice/report
      - src/oneprice/pipeline/index.py
    params:
      - convergence
      - breaks
      - borders
      - band-tar
      - delineation
      - transmission
      - change
      - overview
    outs:
      - reports/index.html:
          cache: true
          persist: true
      - reports/scorecard.csv:
          cache: true
          persist: true
    meta:
      derived:
        - reports/results/convergence
        - .oneprice/finished/convergence
        - reports/results/breaks
        - .oneprice/finished/breaks
        - reports/results/borders
        - .oneprice/finished/borders
        - reports/results/band-tar
        - .oneprice/finished/band-tar
        - reports/results/delineation
        - .oneprice/finished/delineation
        - reports/results/transmission
        - .oneprice/finished/transmission
        - reports/results/change
        - .oneprice/finished/change
        - reports/results/overview
        - .oneprice/finished/overview
