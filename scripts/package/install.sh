#!/usr/bin/env bash
# Installs or uninstalls, from one list of files. The Makefile sets the variables.
# Usage: install.sh install | uninstall
set -eu -o pipefail
umask 022

action=$1
case $PREFIX in \~ | \~/*)
  echo "PREFIX=$PREFIX: the shell did not expand the ~; write \$HOME in its place" >&2
  exit 1
  ;;
esac
root=$DESTDIR$PREFIX lib=$DESTDIR$LIBDIR modules=$DESTDIR$LUA_MODULE_DIR
share=$root/share/viscopat manual=$root/share/doc/viscopat
major=${VERSION%%.*}

# place TARGET COMMAND...: the command, with TARGET added, makes the file.
place() {
  if [[ $action == uninstall ]]; then
    rm -f -- "$1"
  else
    mkdir -p -- "$(dirname -- "$1")"
    "${@:2}" "$1"
  fi
}

copy() { place "$2" install -m "${3:-644}" -- "$1"; }
link() { place "$2" ln -sfn -- "$1"; }
relative() { realpath -ms --relative-to="$2" -- "$1"; }

# copy_folder FOLDER TARGET
copy_folder() {
  local file
  while IFS= read -r file; do
    copy "$1/$file" "$2/$file"
  done < <(find "$1" -type f ! -name '.*' ! -name '*.h5' -printf '%P\n')
}

# write_pc NAME DESCRIPTION REQUIRES TARGET
write_pc() {
  cat >"$4" <<END
libdir=\${pcfiledir}/..
prefix=\${pcfiledir}/$(relative "$root" "$lib/pkgconfig")
includedir=\${prefix}/include

Name: $1
Description: $2
Version: $VERSION
Requires: $3
Cflags: -I\${includedir}
Libs: -L\${libdir} -l$1
Libs.private: $CORE_LIBS
END
}

copy "$BUILD/viscopat" "$root/bin/viscopat" 755
copy src/viscopat.h "$root/include/viscopat.h"
for name in libviscopat libviscopat-lua; do
  copy "$BUILD/$name.a" "$lib/$name.a"
  copy "$BUILD/$name.so" "$lib/$name.so.$VERSION"
  link "$name.so.$VERSION" "$lib/$name.so.$major"
  link "$name.so.$major" "$lib/$name.so"
done
link "$(relative "$lib/libviscopat-lua.so.$major" "$modules")" "$modules/viscopat.so"
place "$lib/pkgconfig/viscopat.pc" write_pc viscopat \
  'Stability and simulation of patterns in viscoelastic tissues' ''
place "$lib/pkgconfig/viscopat-lua.pc" write_pc viscopat-lua \
  'viscopat for a host with its own Lua state' "$LUA_PACKAGE"
copy scripts/package/viscopat.1 "$root/share/man/man1/viscopat.1"
copy scripts/package/completion.bash "$root/share/bash-completion/completions/viscopat"
copy_folder scripts/paper "$share/scripts/paper"
copy_folder scripts/editor "$share/editor"
copy_folder examples "$share/examples"
copy_folder doc "$manual/doc"
link ../../viscopat/examples "$manual/examples"
copy README.md "$manual/README.md"
copy CITATION.cff "$manual/CITATION.cff"

if [[ $action == uninstall ]]; then
  for folder in "$share" "$manual"; do
    [[ ! -d $folder ]] || find "$folder" -depth -type d -empty -delete
  done
  echo "Removed viscopat from $root"
else
  [[ -n $DESTDIR || $EUID -ne 0 || $PREFIX != /usr* ]] || ldconfig || true
  echo "Installed viscopat $VERSION in $root"
fi
