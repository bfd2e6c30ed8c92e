#!/usr/bin/env bash
# Makes doc/images from the manual's own code: scripts/pictures.sh PROGRAM [WORD...]
#
# A page that shows images/NAME.png gets it from its Lua blocks, run as one script, and its sh blocks
# if those did not draw it. images/gallery/NAME.png is what examples/gallery/NAME.lua draws, and
# a figure of the paper comes from its script in scripts/paper. With words, only the pages and
# gallery scripts whose path holds one are run. Needs ffmpeg.
set -euo pipefail

program=$(realpath "$1")
shift
words=("$@")
cd "$(dirname "$0")/.."
root=$PWD
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
PATH=$(dirname "$program"):$PATH
declare -A drawn_by

wanted() {
  local word
  for word in "${words[@]:-}"; do [[ $1 != *"$word"* ]] || return 0; done
  return 1
}

# Prints a page's blocks of one language. One that begins `-- NAME.lua` is saved under that name too.
blocks() {
  awk -v fence='```'"$2" '
    $1 == fence && !open { open = 1; first = 1; saved = ""; next }
    $1 == "```" { open = 0 }
    open && first && $1 == "--" && $2 ~ /^[A-Za-z0-9_-]+\.lua/ { saved = $2; sub(/\.lua.*/, ".lua", saved) }
    open && saved { print > saved }
    { first = 0; print open ? $0 : "" }' "$1"
}

# Takes a picture from 192 to 120 dots an inch, and to 256 colours.
keep() {
  mkdir -p "$(dirname "$root/doc/images/$2")"
  ffmpeg -nostdin -v error -y -i "$1" -fflags +bitexact -flags +bitexact -vf \
    'scale=iw*5/8:-1:flags=area,split[a][b];[a]palettegen=reserve_transparent=0[p];[b][p]paletteuse=dither=none' \
    "$root/doc/images/$2"
  echo "doc/images/$2"
}

all_drawn() {
  local name
  for name in "$@"; do [ -f "$name" ] || return 1; done
}

for page in README.md doc/*.md; do
  mapfile -t names < <(grep -oP 'images/\K[\w-]+\.png(?=\))' "$root/$page" | sort -u)
  if [ ${#names[@]} = 0 ] || ! wanted "$page"; then continue; fi
  cd "$(mktemp -d -p "$scratch")"
  cp -r "$root/examples" .
  ln -s "$(dirname "$program")" build
  blocks "$root/$page" lua >page.lua
  viscopat page.lua >/dev/null
  if ! all_drawn "${names[@]}"; then
    blocks "$root/$page" sh >page.sh
    bash -eu page.sh >/dev/null
  fi
  for name in "${names[@]}"; do
    script=$root/scripts/paper/${name%.png}.lua
    if [ ! -f "$name" ] && [ -f "$script" ]; then viscopat "$script"; fi
    if [ ! -f "$name" ]; then
      echo "$page shows $name, which its code does not draw: left as it is" >&2
    elif [ -n "${drawn_by[$name]:-}" ]; then
      echo "$page and ${drawn_by[$name]} both draw and show $name: rename one" >&2
      exit 1
    else
      drawn_by[$name]=$page
      keep "$name" "$name"
    fi
  done
done

cd "$scratch"
for script in "$root"/examples/gallery/*.lua; do
  wanted "${script#"$root"/}" || continue
  viscopat "$script" >/dev/null
  name=$(basename "$script" .lua).png
  keep "$name" "gallery/$name"
done
