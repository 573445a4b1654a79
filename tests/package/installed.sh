# Sourced by the tests of installation. `use_installation PREFIX` tries each thing that is there.
source "$(dirname "$0")/../cli/common.sh"

draw_a_template() {
  exits 0 new areas first
  exits 0 run first/model.tgm first/data.csv --seed 1 --out first/run
  has out '^Converged'
  exits 0 report first/run --map first/counties.shp
  has first/run/report.html '<svg'
  has first/run/report.html 'Mecklenburg'
}

link_to_the_library() {
  printf '#include <tgm.h>\n#include <stdio.h>\nint main(void) { puts(tgm_version()); }\n' >use.c
  local flags
  flags=$(PKG_CONFIG_PATH=$1/lib/pkgconfig pkg-config --define-prefix --cflags --libs tgm)
  # shellcheck disable=SC2086
  cc use.c $flags -o use
  holds "tgmc $(LD_LIBRARY_PATH=$1/lib ./use)" = "$("$TGMC" --version)"
}

complete_line() {
  COMP_WORDS=("$TGMC" "$@") COMP_CWORD=$#
  _tgmc "$TGMC" "${!#}"
  echo "${COMPREPLY[*]}"
}

use_installation() {
  local share=$1/share
  TGMC=$1/bin/tgmc
  draw_a_template
  exits 0 check "$share"/tgmc/examples/time_series/{rw1.tgm,nests.csv}
  link_to_the_library "$1"

  zcat -f "$share"/man/man1/tgmc.1* >page
  has page '^\.SS tgmc report'
  has page '^\.B \\-\\-chains N$'

  source "$share/bash-completion/completions/tgmc"
  holds "$(complete_line sim)" = simulate
  holds "$(complete_line run --war)" = --warmup
  holds "$(complete_line new cop)" = copula

  python3 -m json.tool "$share/tgmc/textmate/tgm.tmLanguage.json" >/dev/null
  if command -v vim >/dev/null; then
    echo 'y ~ poisson(exp(2)) # note' >line.tgm
    vim -Nes -u NONE -i NONE --cmd "set runtimepath^=$share/vim/vimfiles" --cmd 'syntax on' line.tgm \
      -c 'call writefile([join(map([5, 13, 17, 23], {_, c -> synIDattr(synID(1, c, 1), "name")}))], "colours")' -c q
    has colours '^tgmDistribution tgmFunction tgmNumber tgmComment$'
  fi
}
