package build

import (
	"runtime/debug"
	"testing"
)

func TestTheCommitIsThisProjectsOwn(t *testing.T) {
	for _, c := range []struct{ main, revision, modified, version, want string }{
		{Module, "abc", "false", "devel", "abc"},
		{Module, "abc", "true", "devel", "abc+modified"},
		{Module, "", "", "devel", "unknown"},
		{"example.org/mine", "abc", "false", "devel", "unknown"},
		{"example.org/mine", "abc", "false", "v0.0.0-20260102030405-0123456789ab", "0123456789ab"},
		{Module, "", "", "v1.2.4-0.20260102030405-0123456789ab", "0123456789ab"},
	} {
		info := &debug.BuildInfo{
			Main:     debug.Module{Path: c.main},
			Settings: []debug.BuildSetting{{Key: "vcs.revision", Value: c.revision}, {Key: "vcs.modified", Value: c.modified}},
		}
		if got := recordedCommit(info, c.version); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
}
