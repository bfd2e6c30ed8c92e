#!/usr/bin/env bash
# Makes a Debian package, beside FOLDER, of the tree installed in FOLDER/debian/viscopat.
# Usage: deb.sh FOLDER VERSION
set -eu -o pipefail
umask 022

version=$2
name=${DEBFULLNAME:-$(git config user.name 2>/dev/null || id -un)}
email=${DEBEMAIL:-$(git config user.email 2>/dev/null || echo "$(id -un)@localhost")}
cd "$1"
tree=debian/viscopat
binaries=("$tree/usr/bin/viscopat" "$tree"/usr/lib/*/lib*.so."$version")
strip --strip-unneeded "${binaries[@]}"
strip --strip-debug "$tree"/usr/lib/*/lib*.a
gzip -9n "$tree/usr/share/man/man1/viscopat.1"

# The libraries' packages and versions are read from the binaries. The Lua module takes Lua from its
# host, which dpkg-shlibdeps would warn about.
printf 'Source: viscopat\n\nPackage: viscopat\nArchitecture: any\n' >debian/control
mkdir "$tree/DEBIAN"
depends=$(dpkg-shlibdeps --warnings=0 -O "${binaries[@]}" | sed 's/^shlibs:Depends=//')
architecture=$(dpkg --print-architecture)

cat >"$tree/DEBIAN/control" <<END
Package: viscopat
Version: $version
Architecture: $architecture
Maintainer: $name <$email>
Installed-Size: $(du -sk "$tree/usr" | cut -f1)
Depends: $depends, gnuplot-nox | gnuplot-x11 | gnuplot-qt, fonts-dejavu-core
Recommends: libedit2
Suggests: ffmpeg, lua5.4, openmpi-bin | mpich, python3-xarray
Section: science
Priority: optional
Description: stability and simulation of patterns in viscoelastic tissues
 A short Lua script describes a tissue: its fields, their reactions and movement,
 and the matrix that they pull on. viscopat says whether it forms a pattern,
 simulates it in one or two dimensions, and estimates the error. This package
 holds the program, the Lua module, and the C libraries with their header.
END
echo 'activate-noawait ldconfig' >"$tree/DEBIAN/triggers"
for library in libviscopat libviscopat-lua; do
  echo "$library ${version%%.*} viscopat (>= $version)"
done >"$tree/DEBIAN/shlibs"
(cd "$tree" && find usr -type f -exec md5sum {} + | sort -k 2 >DEBIAN/md5sums)

package=$(dirname "$1")/viscopat_${version}_$architecture.deb
dpkg-deb --root-owner-group --build "$tree" "../$(basename "$package")" >/dev/null
echo "Made $package"
