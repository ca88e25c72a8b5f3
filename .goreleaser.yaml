# release/build runs this. It sets the variables used here, and first makes what is in dist/extras.
version: 2
project_name: mvm
dist: dist/release

snapshot:
  version_template: "{{ .Env.MVM_VERSION }}"

builds:
  - main: ./cmd/mvm
    env: [CGO_ENABLED=0]
    goos: [linux, darwin, windows]
    goarch: [amd64, arm64]
    flags: [-trimpath]
    ldflags: ["-s -w -X main.releaseVersion={{ .Version }}"]

archives:
  - name_template: 'mvm_{{ .Version }}_{{ if eq .Os "darwin" }}macos{{ else }}{{ .Os }}{{ end }}_{{ .Arch }}'
    formats: [tar.gz]
    format_overrides:
      - { goos: windows, formats: [zip] }
    files:
      - README.md
      - docs
      - programs/*/*
      - { src: dist/extras/completions, dst: completions }
      - { src: dist/extras/man, dst: man/man1 }
      - { src: dist/extras/third-party-licences.txt, strip_parent: true }
    wrap_in_directory: true

nfpms:
  - formats: [deb]
    file_name_template: "mvm_{{ .Version }}_{{ .Arch }}"
    maintainer: "{{ .Env.MVM_MAINTAINER }}"
    section: devel
    priority: optional
    description: |-
      model checker for students of synchronization
      mvm takes textbook pseudo-code, C with POSIX threads, or its own small
      language. It finds the interleaving that breaks a program and explains it,
      or shows that none exists.
    contents:
      - { src: dist/extras/man/*, dst: /usr/share/man/man1/ }
      - { src: dist/extras/completions/mvm.bash, dst: /usr/share/bash-completion/completions/mvm }
      - { src: dist/extras/completions/_mvm, dst: /usr/share/zsh/vendor-completions/_mvm }
      - { src: dist/extras/completions/mvm.fish, dst: /usr/share/fish/vendor_completions.d/mvm.fish }
      - { src: dist/extras/third-party-licences.txt, dst: /usr/share/doc/mvm/third-party-licences.txt }
      - { src: README.md, dst: /usr/share/doc/mvm/README.md }
      - { src: docs, dst: /usr/share/doc/mvm/docs, type: tree }

checksum:
  name_template: checksums.txt
  extra_files:
    - glob: dist/extras/*.vsix
    - glob: dist/extras/*.zip

changelog:
  disable: true

release:
  disable: true
