# Bash completion for tgmc. It asks the program itself for its commands, options and templates.

# The first word of each indented line, up to the example.
_tgmc_listed() {
  "$@" 2>/dev/null | awk '/^example/ { exit } /^  [-a-z]/ { print $1 }'
}

_tgmc() {
  local program=${1/#\~/$HOME} word=$2 command=${COMP_WORDS[1]} choices=
  if [ "$COMP_CWORD" -eq 1 ]; then
    choices="$(_tgmc_listed "$program" --help) --help --version"
  elif [[ $word == -* ]]; then
    choices="$(_tgmc_listed "$program" "$command" --help) --help"
  elif [ "$command" = new ] && [ "$COMP_CWORD" -eq 2 ]; then
    choices=$(_tgmc_listed "$program" new)
  fi
  mapfile -t COMPREPLY < <(compgen -W "$choices" -- "$word")
}

complete -o default -F _tgmc tgmc
