# `make test-manual` runs the examples of the manual's other pages, as `make test-course` does those
# of the lessons. `make manual` also rewrites their outputs.

WORKED_PAGES = $(filter-out $(LESSONS),$(shell grep -l '^```console' docs/*/*.md))

.PHONY: test-manual manual

test-course: test-manual

test-manual: $(BUILD)/tgmc
	tests/course/follow.py $< $(WORKED_PAGES)

manual: $(BUILD)/tgmc
	tests/course/follow.py --update $< $(WORKED_PAGES)
