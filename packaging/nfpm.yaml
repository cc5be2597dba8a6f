name: emsort
arch: ${ARCH}
version: ${VERSION}
section: utils
maintainer: emsort maintainers
description: |-
  sort keys, lines, tables and records far larger than memory
  emsort sorts binary or decimal keys, records and lines at the speed of the
  disk, within a fixed memory limit. With /usr/libexec/emsort first on PATH,
  it stands in for GNU sort.
contents:
  - src: ${TREE}/bin/emsort
    dst: /usr/bin/emsort
    expand: true
  - dst: /usr/libexec/emsort
    type: dir
  - src: ${TREE}/libexec/emsort/sort
    dst: /usr/libexec/emsort/sort
    expand: true
  - src: dist/emsort.1.gz
    dst: /usr/share/man/man1/emsort.1.gz
  - src: bin/share/bash-completion/completions/emsort
    dst: /usr/share/bash-completion/completions/emsort
  - src: bin/share/fish/vendor_completions.d/emsort.fish
    dst: /usr/share/fish/vendor_completions.d/emsort.fish
  - src: bin/share/zsh/site-functions/_emsort
    dst: /usr/share/zsh/vendor-completions/_emsort
    packager: deb
  - src: bin/share/zsh/site-functions/_emsort
    dst: /usr/share/zsh/site-functions/_emsort
    packager: rpm
  - src: README.md
    dst: /usr/share/doc/emsort/README.md
  - src: docs/*
    dst: /usr/share/doc/emsort/docs/
