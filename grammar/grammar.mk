# Generates the lexer and the parser. A conflict in the grammar fails the build.

GRAMMAR := $(BUILD)/grammar/lexer.o $(BUILD)/grammar/parser.o
FRONT += $(GRAMMAR)

$(BUILD)/grammar/parser.c $(BUILD)/grammar/parser.h &: grammar/parser.y
	@mkdir -p $(@D)
	bison -Wall -Werror=conflicts-sr,conflicts-rr --header -o $(BUILD)/grammar/parser.c $<

$(BUILD)/grammar/lexer.c: grammar/lexer.l
	@mkdir -p $(@D)
	flex -o $@ $<

$(GRAMMAR): %.o: %.c
	$(COMPILE) -Wall -c $< -o $@

$(GRAMMAR) $(call objects,$(wildcard src/syntax/*.c)): $(BUILD)/grammar/parser.h
