package memory

import (
	"fmt"
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

// Headroom returns the bytes that the process may still take under the caps of ulimit and of its control group.
func Headroom() int64 {
	// These count pages, in the order of proc(5).
	var mapped, resident, data, unused int64
	statm, _ := os.ReadFile("/proc/self/statm") // without it, nothing counts as taken
	_, _ = fmt.Sscan(string(statm), &mapped, &resident, &unused, &unused, &unused, &data)
	page := int64(os.Getpagesize())
	return max(0, min(
		resourceLimit(syscall.RLIMIT_AS)-mapped*page,
		resourceLimit(syscall.RLIMIT_DATA)-data*page,
		groupLimit()-resident*page,
	))
}

func resourceLimit(resource int) int64 {
	var limit syscall.Rlimit
	if syscall.Getrlimit(resource, &limit) != nil {
		return math.MaxInt64
	}
	return int64(min(limit.Cur, math.MaxInt64))
}

// groupLimit returns the least cap on the process's control group, of version 2, and on those above it.
func groupLimit() int64 {
	least := int64(math.MaxInt64)
	groups, _ := os.ReadFile("/proc/self/cgroup")
	_, rest, _ := strings.Cut(string(groups), "0::")
	group, _, _ := strings.Cut(rest, "\n")
	for group = path.Join("/", group); ; group = path.Dir(group) {
		text, _ := os.ReadFile(path.Join("/sys/fs/cgroup", group, "memory.max"))
		if limit, err := strconv.ParseInt(strings.TrimSpace(string(text)), 10, 64); err == nil {
			least = min(least, limit)
		}
		if group == "/" {
			return least
		}
	}
}
