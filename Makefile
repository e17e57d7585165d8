# Thin names for the tasks of tasks.py, which runs on any system. `make help` lists them.

TASKS = help book pdf test figure serve lab refresh preview lint verify bench check-site \
	check-install check-wheels check-newest check-oldest check-conda pins install clean
PYTHON ?= python3

# Only the command line may set these: a variable of that name in the shell means something else.
VENV = .venv
SET =
OUTPUTS =
export TASK_SET = $(value SET)
export TASK_ARGS = $(ARGS)

.NOTPARALLEL:
.PHONY: $(TASKS)

$(TASKS):
	@$(if $(filter .venv,$(VENV)),$(PYTHON),"$(VENV)/bin/python") tasks.py $@ "SET=$$TASK_SET" \
		"ARGS=$$TASK_ARGS" $(foreach x,VENV N PAGE PORT OUTPUTS NEWEST_PYTHON OLDEST_PYTHON,"$x=$($x)")
