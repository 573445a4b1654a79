# Builds the report's style sheet and script into the binary.

FRONT += $(BUILD)/src/report/assets.o

$(BUILD)/src/report/assets.c: src/report/style.css src/report/script.js
	@mkdir -p $(@D)
	{ echo '#include "src/report/assets.h"'; \
	  for file in $^; do \
	    echo "const char report_$$(basename $${file%.*})[] ="; \
	    sed 's/[\\"?]/\\&/g; s/.*/"&\\n"/' $$file; \
	    echo ';'; \
	  done; } > $@

$(BUILD)/src/report/assets.o: $(BUILD)/src/report/assets.c
	$(COMPILE) -c $< -o $@
