package main

import "runtime/debug"

// releaseVersion is set by the linker when a release is built; see .goreleaser.yaml.
var releaseVersion string

// version is that of the release. Any other build has the one that the go command derives from the commit.
func version() string {
	if releaseVersion != "" {
		return releaseVersion
	}
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		return info.Main.Version
	}
	return "(devel)"
}
