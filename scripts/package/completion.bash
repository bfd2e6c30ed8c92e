# Bash completion for viscopat.

# Adds the folders, and the files that match a pattern.
_viscopat_files() {
  compopt -o filenames 2>/dev/null
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -d -- "$2"; compgen -f -X "!$1" -- "$2")
}

_viscopat_words() {
  mapfile -t -O "${#COMPREPLY[@]}" COMPREPLY < <(compgen -W "$1" -- "$2")
}

# The names in a script's vp.args{...}, found without running it.
_viscopat_names() {
  sed 's/--.*//' <"$1" | tr '\n' ' ' |
    sed -nE 's/"[^"]*"//g; s/.*vp\.args *\(? *\{(([^{}]|\{[^{}]*\})*)\}.*/\1/p' |
    grep -oE '[A-Za-z_][A-Za-z0-9_]* *=' | tr -d ' '
}

_viscopat() {
  local current=${COMP_WORDS[COMP_CWORD]} first='' word
  COMPREPLY=()
  for word in "${COMP_WORDS[@]:1:COMP_CWORD-1}"; do
    [[ $word == -e ]] && return
    [[ -n $first || $word == -* ]] || first=$word
  done
  case $first in
    '')
      _viscopat_words '--help --version --resume -e -i new info plot paper' "$current"
      _viscopat_files '*.lua' "$current"
      ;;
    new) _viscopat_words "$("${COMP_WORDS[0]}" new 2>/dev/null | cut -d ' ' -f 1)" "$current" ;;
    info) _viscopat_files '*.h5' "$current" ;;
    plot) _viscopat_files '*' "$current" ;;
    paper)
      _viscopat_words --quick "$current"
      _viscopat_files / "$current"
      ;;
    *)
      if [[ $current == = || ${COMP_WORDS[COMP_CWORD-1]} == = ]]; then
        _viscopat_files '*' "${current#=}"
      elif [[ -f $first ]]; then
        compopt -o nospace 2>/dev/null
        _viscopat_words "$(_viscopat_names "$first")" "$current"
      fi
      ;;
  esac
}

complete -F _viscopat viscopat
