# `make test-windows` tries the zip for Windows under Wine, against the native command.

.PHONY: test-windows

test-windows: windows $(BUILD)/tgmc
	.ci/install-packages wine wine64 unzip
	NATIVE=$(abspath $(BUILD))/tgmc tests/ports/windows.sh $(BUILD)/$(WINDOWS_NAME).zip
