package e2e

import (
	"archive/zip"
	"bytes"
	"debug/buildinfo"
	"debug/elf"
	"debug/macho"
	"flag"
	"fmt"
	"io/fs"
	"maps"
	"os"
	"path/filepath"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"

	"github.com/ccvmin/ccvmin/internal/testenv"
)

var wheelTags = map[string]string{
	"linux/amd64":   "manylinux2014_x86_64.manylinux_2_17_x86_64.musllinux_1_1_x86_64",
	"linux/arm64":   "manylinux2014_aarch64.manylinux_2_17_aarch64.musllinux_1_1_aarch64",
	"darwin/amd64":  "macosx_12_0_x86_64",
	"darwin/arm64":  "macosx_12_0_arm64",
	"windows/amd64": "win_amd64",
	"windows/arm64": "win_arm64",
}

var everyPlatform = flag.Bool("every-platform", false, "build all the release's platforms, which takes minutes")

func TestTheRelease(t *testing.T) {
	t.Parallel()
	testenv.NeedFull(t)
	testenv.NeedUnix(t)
	testenv.Need(t, testenv.PythonHas("wheel"), "python3 with wheel")
	commit := headCommit(t)
	own := runtime.GOOS + "/" + runtime.GOARCH
	dir := buildRelease(t, []string{own})
	run(t, dir, "tar", "-xf", only(t, dir, "*.tar.gz"))
	program := only(t, dir, "*/ccvmin")
	version := strings.Split(filepath.Base(filepath.Dir(program)), "-")[1]
	if out := run(t, dir, program, "version"); !strings.HasPrefix(out, "ccvmin v"+version+",") || !strings.Contains(out, commit) {
		t.Errorf("got %s", out)
	}
	if out := run(t, filepath.Dir(program), program, "solve", "examples/shuffled.csv"); !proven.MatchString(out) {
		t.Errorf("got %s", out)
	}
	only(t, dir, "*/THIRD-PARTY-NOTICES.txt")
	only(t, dir, "*/matlab/ccvmin.m")

	others := []string{"darwin/arm64", "windows/amd64"}
	if *everyPlatform {
		others = slices.Collect(maps.Keys(wheelTags))
	}
	archive, err := zip.OpenReader(only(t, buildRelease(t, others), "*-windows-amd64.zip"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = archive.Close() }()
	contentOf(t, archive, "*/ccvmin.exe")
}

// buildRelease checks the sums and the wheels, and returns the folder.
func buildRelease(t *testing.T, platforms []string) string {
	t.Helper()
	dir := awkwardFolder(t)
	command := []string{filepath.Join(checkout, "python", "build-release"), dir}
	for _, platform := range platforms {
		command = append(command, "--platform", platform)
	}
	run(t, dir, command...)
	if out := run(t, dir, "sha256sum", "--check", "SHA256SUMS"); strings.Count(out, ": OK") != 2*len(platforms) {
		t.Errorf("got:\n%s", out)
	}
	for _, platform := range platforms {
		checkWheel(t, only(t, dir, "ccvmin-*-py3-none-"+wheelTags[platform]+".whl"), platform)
	}
	return dir
}

func checkWheel(t *testing.T, path, platform string) {
	t.Helper()
	run(t, "", "python3", "-m", "wheel", "unpack", "--dest", t.TempDir(), path) // which verifies RECORD
	wheel, err := zip.OpenReader(path)
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = wheel.Close() }()
	binary := bytes.NewReader(contentOf(t, wheel, "ccvmin/bin/*"))
	info, err := buildinfo.Read(binary)
	if err != nil {
		t.Fatal(err)
	}
	system, processor, _ := strings.Cut(platform, "/")
	for key, value := range map[string]string{"GOOS": system, "GOARCH": processor, "CGO_ENABLED": "0"} {
		if !slices.Contains(info.Settings, debug.BuildSetting{Key: key, Value: value}) {
			t.Errorf("%s was built with %v", path, info.Settings)
		}
	}
	checkTagIsTrue(t, binary, platform)

	notices := string(contentOf(t, wheel, "*.dist-info/licenses/*"))
	wanted := []string{"The Go Authors", "SIL OPEN FONT LICENSE", "Bigelow & Holmes", "The FreeType Project LICENSE", "Cephes"}
	for _, module := range info.Deps {
		wanted = append(wanted, "\n"+module.Path+"@"+module.Version+"\n")
	}
	for _, text := range wanted {
		if !strings.Contains(notices, text) {
			t.Errorf("the notices for %s lack %q", platform, text)
		}
	}
}

// checkTagIsTrue wants no C library on Linux, and on macOS the version that the tag names.
func checkTagIsTrue(t *testing.T, binary *bytes.Reader, platform string) {
	t.Helper()
	if file, err := elf.NewFile(binary); err == nil && file.Section(".interp") != nil {
		t.Errorf("the binary for %s is not static", platform)
	}
	file, err := macho.NewFile(binary)
	if err != nil {
		return
	}
	const buildVersion = 0x32 // a load command, whose fourth word is the oldest system
	oldest := uint32(0)
	for _, load := range file.Loads {
		if file.ByteOrder.Uint32(load.Raw()) == buildVersion {
			oldest = file.ByteOrder.Uint32(load.Raw()[12:])
		}
	}
	if !strings.HasPrefix(wheelTags[platform], fmt.Sprintf("macosx_%d_0_", oldest>>16)) {
		t.Errorf("the binary for %s needs macOS %d", platform, oldest>>16)
	}
}

// only returns the path of the one file that matches.
func only(t *testing.T, dir, pattern string) string {
	t.Helper()
	return filepath.Join(dir, onlyName(t, os.DirFS(dir), pattern))
}

func contentOf(t *testing.T, files fs.FS, pattern string) []byte {
	t.Helper()
	content, err := fs.ReadFile(files, onlyName(t, files, pattern))
	if err != nil {
		t.Fatal(err)
	}
	return content
}

func onlyName(t *testing.T, files fs.FS, pattern string) string {
	t.Helper()
	names, err := fs.Glob(files, pattern)
	if len(names) != 1 {
		t.Fatalf("%s matches %q: %v", pattern, names, err)
	}
	return names[0]
}
