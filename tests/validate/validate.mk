# `make validate` calibrates every sampler, structure and distribution; see docs/internals/validation.md.
# VALIDATE passes options and patterns on: make validate VALIDATE="-n 2000 'gmrf/*'"

VALIDATOR := $(BUILD)/tests/validate/validate

.PHONY: validate

validate: $(VALIDATOR)
	$(VALIDATOR) $(VALIDATE)

test: $(VALIDATOR)

$(VALIDATOR): $(call objects,$(filter-out tests/validate/test_%,$(wildcard tests/validate/*.c))) \
  $(BUILD)/libsupport.a $(BUILD)/libfront.a $(BUILD)/libruntime.a
	$(LINK) $^ -lcmocka $(LIBRARIES) -o $@
