# `oneprice run` keeps these stages in step with params.yaml and with what the notebooks import.
# What you add is kept: stages, comments, and dependencies, outputs and settings of these stages.
stages:
  data-convergence:
    cmd: oneprice stage data convergence
    deps:
      - data/raw
      - oneprice.version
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
  report-convergence:
    cmd: oneprice stage report convergence
    deps:
      - notebooks/01_russian_convergence.ipynb
      - data/processed/convergence
      - .oneprice/parameters/convergence.json
      - oneprice.version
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
      - oneprice.version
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
  report-breaks:
    cmd: oneprice stage report breaks
    deps:
      - notebooks/02_iron_ore_breaks.ipynb
      - data/processed/breaks
      - .oneprice/parameters/breaks.json
      - oneprice.version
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
      - oneprice.version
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
  report-borders:
    cmd: oneprice stage report borders
    deps:
      - notebooks/03_emu_borders.ipynb
      - data/processed/borders
      - .oneprice/parameters/borders.json
      - oneprice.version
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
      - oneprice.version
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
  report-band-tar:
    cmd: oneprice stage report band-tar
    deps:
      - notebooks/04_philippine_band_tar.ipynb
      - data/processed/band-tar
      - .oneprice/parameters/band-tar.json
      - oneprice.version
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
      - oneprice.version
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
  report-delineation:
    cmd: oneprice stage report delineation
    deps:
      - notebooks/05_market_delineation.ipynb
      - data/processed/delineation
      - .oneprice/parameters/delineation.json
      - oneprice.version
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
      - oneprice.version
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
  report-transmission:
    cmd: oneprice stage report transmission
    deps:
      - notebooks/06_price_transmission.ipynb
      - data/processed/transmission
      - .oneprice/parameters/transmission.json
      - oneprice.version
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
      - oneprice.version
    params:
      - convergence
      - breaks
      - borders
      - band-tar
      - delineation
      - transmission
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
