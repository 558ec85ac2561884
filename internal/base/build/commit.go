package build

import (
	"regexp"
	"runtime/debug"
)

// Commit returns the commit that this program was built from, with "+modified"
// if the checkout differed from it. It is "unknown" if nothing says.
func Commit() string {
	if commit != "" {
		return commit
	}
	info, ok := debug.ReadBuildInfo()
	if !ok {
		info = new(debug.BuildInfo)
	}
	return recordedCommit(info, Version())
}

func recordedCommit(info *debug.BuildInfo, version string) string {
	settings := map[string]string{}
	if info.Main.Path == Module { // otherwise they describe somebody else's repository
		for _, setting := range info.Settings {
			settings[setting.Key] = setting.Value
		}
	}
	revision := settings["vcs.revision"]
	switch {
	case revision != "" && settings["vcs.modified"] == "true":
		return revision + "+modified"
	case revision != "":
		return revision
	}
	// A module without a tag has a version that ends with a time and a commit.
	pseudoVersion := regexp.MustCompile(`[.-]\d{14}-([0-9a-f]{12})$`)
	if parts := pseudoVersion.FindStringSubmatch(version); parts != nil {
		return parts[1]
	}
	return "unknown"
}
