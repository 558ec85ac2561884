//go:build !unix

package campaign

import "os"

// Slurm runs only on Unix, so there is no job to keep out.
func busy(*os.File) bool { return false }
