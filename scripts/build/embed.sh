#!/bin/sh
# Prints the C tables that src/binding/embedded.h declares.
# Usage: embed.sh FILE... (the Lua modules under lua/, the C files of the binding, and any other
# files that the program carries as text)
set -eu

scripts=''
natives=''
files=''
count=0

# Prints a file's bytes as the array text$count.
print_text() {
  count=$((count + 1))
  echo "static const char text${count}[] = \"\""
  od -An -v -to1 "$1" | sed 's/ /\\/g; s/.*/"&"/'
  echo ';'
}

echo '#include "binding/embedded.h"'
for file in "$@"; do
  case $file in
    lua/*.lua)
      print_text "$file"
      name=$(echo "$file" | sed 's|^lua/||; s|\.lua$||; s|/|.|g')
      scripts="$scripts{\"${name%.init}\", \"=$name\", text$count, sizeof text$count - 1},"
      ;;
    *.c)
      names=$(sed -n 's/^int vpl_open_\([a-z0-9_]*\)(.*/\1/p' "$file")
      for name in $names; do
        echo "int vpl_open_$name(lua_State *L);"
        natives="$natives{\"viscopat.core.$name\", vpl_open_$name},"
      done
      ;;
    *)
      print_text "$file"
      files="$files{\"$file\", NULL, text$count, sizeof text$count - 1},"
      ;;
  esac
done
echo "const vpl_script vpl_scripts[] = {$scripts{NULL, NULL, NULL, 0}};"
echo "const vpl_script vpl_files[] = {$files{NULL, NULL, NULL, 0}};"
echo "const luaL_Reg vpl_natives[] = {$natives{NULL, NULL}};"
