# What viscopat needs, for a user without root. See doc/install.md.
name: viscopat
channels:
  - conda-forge
  - nodefaults
dependencies:
  - c-compiler
  - binutils
  - make
  - pkg-config
  - lua=5.4
  - sundials>=6.2
  - suitesparse
  - hdf5=*=nompi*
  - cminpack
  # The reference LAPACK starts no threads, and gives the same bits on every processor.
  - liblapack=*=*netlib
  - libblas=*=*netlib
  - gnuplot
  - font-ttf-dejavu
  - libedit
