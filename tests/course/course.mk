# `make test-course` runs every command in the README and the lessons.
# `make course` also rewrites the lessons' outputs and pictures.

LESSONS := $(sort $(wildcard docs/learning/[0-9]*.md) docs/learning/README.md)

.PHONY: test-course course

test-course: $(BUILD)/tgmc
	tests/course/follow.py $< $(wildcard README.md) $(LESSONS)

course: $(BUILD)/tgmc
	tests/course/follow.py --update $< $(LESSONS)
