PYTHON ?= python3
VENV ?= .venv
BIN := $(VENV)/bin

# The environment has ROS of its own, from PyPI, which must not meet a sourced one.
unexport _ROS_WHEELS_BOOTSTRAP_COMPLETE
ifdef ROS_DISTRO
unexport AMENT_PREFIX_PATH CMAKE_PREFIX_PATH COLCON_PREFIX_PATH LD_LIBRARY_PATH PYTHONPATH
unexport RMW_IMPLEMENTATION ROS_AUTOMATIC_DISCOVERY_RANGE ROS_DISTRO ROS_LOCALHOST_ONLY
endif

# $(call with,EXTRAS) is a prerequisite: the package installed with those extras, joined by +.
with = $(VENV)/.installed-$(1)
EVERYTHING := ros+fast+view+test+dev
comma := ,
# $(call at_least,EXTRAS) is the same, but content with what `make setup` has installed.
at_least = $(call with,$(if $(wildcard $(call with,$(EVERYTHING))),$(EVERYTHING),$(1)))

.PHONY: help setup demo sim test lint test-everywhere bench soak pictures
.PRECIOUS: $(call with,%)

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## \(.*\)/\1|\2/p' Makefile | awk -F'|' '{printf "make %-16s %s\n", $$1, $$2}'

setup: $(call with,$(EVERYTHING)) ## Fill .venv with ROS, the interfaces and the development tools
	@$(BIN)/python -m kin_ros.ros.environment

demo: $(call at_least,ros+plot) ## Start the nodes and move a simulated UR5e
	@$(BIN)/kin_ros demo

sim: $(call at_least,ros+fast+view) ## Keep a simulated UR5e running, with the browser view
	@$(BIN)/kin_ros sim --view

test: setup ## Run the tests
	$(BIN)/pytest --numprocesses 3 --dist loadfile

lint: $(call with,$(EVERYTHING)) ## Check style and types
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

test-everywhere: setup ## Test every way of installing, Jazzy, Python 3.10 and 3.13, no Numba, and a short soak
	$(BIN)/pytest -m install test/install --numprocesses 3 --dist loadfile --durations 0 -rsfEP
	$(BIN)/python -m benchmarks.soak --goals 100

bench: setup $(call with,bench) ## Measure speed and accuracy against other libraries
	$(BIN)/python -m benchmarks

soak: setup ## Send 1,000 mixed goals over ROS, then make 100,000 stops in virtual time
	$(BIN)/python -m benchmarks.soak
	$(BIN)/python test/support/stop_campaign.py

pictures: setup ## Remake the pictures in docs/images
	$(BIN)/python docs/images/remake.py

$(BIN)/pip:
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 10))' 2>/dev/null || \
		{ echo "kin_ros needs Python 3.10 or later: install it, or name it with make PYTHON=..." >&2; exit 1; }
	@$(PYTHON) -I kin_ros/ros/environment/prerequisites.py
	@echo "kin_ros: creating $(VENV)"
	@$(PYTHON) -m venv $(VENV)

$(call with,%): setup.py package.xml | $(BIN)/pip
	@echo "kin_ros: installing the package into $(VENV), with the extras $(subst +,$(comma) ,$*)"
	@$(BIN)/pip install --editable '.[$(subst +,$(comma),$*)]' > $(VENV)/pip.log 2>&1 & pip=$$!; \
		trap 'kill $$pip' INT TERM; \
		while kill -0 $$pip 2>/dev/null; do printf .; sleep 1; done; echo; \
		wait $$pip || { tail -n 20 $(VENV)/pip.log >&2; exit 1; }
	@touch $@
