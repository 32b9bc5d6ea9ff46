# Short for `python make.py TARGET`, which does its own set-up and needs no make.
PYTHON ?= python3

# DATA=folder takes the source files from a folder. ARGS go to `oneprice run` or to pytest.
ifdef DATA
export ONEPRICE_DATA_DIR := $(DATA)
endif

.PHONY: reproduce install test lint lab lock
.NOTPARALLEL:

reproduce test:
	$(PYTHON) make.py $@ $(ARGS)

install lint lab lock:
	$(PYTHON) make.py $@
