# `oneprice run` keeps these stages in step with params.yaml and with what the notebooks import.
# Stages of your own, under other names, are left alone.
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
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
      - oneprice.version
    outs:
      - reports/index.html:
          cache: false
          persist: true
      - reports/scorecard.csv:
          cache: false
          persist: true
