# `make demo` samples the North Carolina example.

.PHONY: demo

demo: $(BUILD)/tgmc
	echo "tgmc run examples/north_carolina/gamma_field.tgm examples/north_carolina/counties.csv"
	$< run examples/north_carolina/gamma_field.tgm examples/north_carolina/counties.csv \
	  --seed 1 --out runs/demo --force
