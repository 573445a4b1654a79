# Builds the examples into the binary, for `tgmc new`.

EXAMPLES := $(sort $(filter-out examples/runs/%,$(wildcard $(foreach folder,. * */*, \
  $(foreach kind,md tgm csv asc shp shx dbf R sh c,$(subst /./,/,examples/$(folder)/*.$(kind)))))))
FRONT += $(BUILD)/examples/embedded.o

$(BUILD)/examples/embedded.c: examples/embed $(EXAMPLES)
	@mkdir -p $(@D)
	examples/embed $(EXAMPLES) > $@

$(BUILD)/examples/embedded.o: $(BUILD)/examples/embedded.c
	$(COMPILE) -c $< -o $@
