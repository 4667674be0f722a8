//go:build !linux

package source

import (
	"io"
	"os"
)

func bulkPipe() (io.ReadCloser, *os.File, error) { return os.Pipe() }
