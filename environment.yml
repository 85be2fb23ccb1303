# SPDX-License-Identifier: GPL-3.0-or-later
# What refmap needs, from conda-forge, for a machine on which you are not root.
name: refmap
channels:
  - conda-forge
dependencies:
  - c-compiler
  - binutils
  - make
  - autoconf
  - automake
  - libtool
  - pkg-config
  - guile >=3.0.7,<3.1
  - gsl
  - fftw
  - libnetcdf
  - gnuplot
  - ffmpeg
