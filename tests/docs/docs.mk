# `make test-manual` runs the examples of the how-to and reference pages, as `make test-course` does
# those of the lessons. `make manual` also rewrites their outputs.

WORKED_PAGES = $(shell grep -l '^```console' docs/how-to/*.md docs/reference/*.md)

.PHONY: test-manual manual

test-course: test-manual

test-manual: $(BUILD)/tgmc
	tests/course/follow.py $< $(WORKED_PAGES)

manual: $(BUILD)/tgmc
	tests/course/follow.py --update $< $(WORKED_PAGES)
